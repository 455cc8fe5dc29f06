package local

import (
	"io"

	"github.com/leeway/leeway/internal/engine"
)

// A heldValue is a value of any Local. A task holds it as one of its worker's deferred calls.
type heldValue interface {
	engine.Deferred
	owner() io.Closer // the Local
}

// maxScanned is how many deferred calls are searched one by one. A task that has more keeps a
// heldIndex as the next.
const maxScanned = 8

// A heldIndex has the positions of the values that come after it among a task's deferred calls.
type heldIndex map[io.Closer]int

func (heldIndex) ItemEnded() {}

// findHeld returns the value of a Local that w's task holds, or nil.
func findHeld(w *engine.Worker, local io.Closer) heldValue {
	deferred := w.Deferred()
	for _, d := range deferred {
		switch d := d.(type) {
		case heldIndex:
			// A close function may call Get as the task ends, when later values have been given back.
			if i, ok := d[local]; ok && i < len(deferred) && deferred[i].(heldValue).owner() == local {
				return deferred[i].(heldValue)
			}
			return nil
		case heldValue:
			if d.owner() == local {
				return d
			}
		}
	}
	return nil
}

// hold has w's task hold v until it ends.
func hold(w *engine.Worker, v heldValue) {
	if len(w.Deferred()) == maxScanned {
		w.Defer(heldIndex{})
	}
	if deferred := w.Deferred(); len(deferred) > maxScanned {
		deferred[maxScanned].(heldIndex)[v.owner()] = len(deferred)
	}
	w.Defer(v)
}
