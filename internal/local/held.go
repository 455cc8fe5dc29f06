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

// maxScanned is how many values are searched one by one. A task that has more deferred calls than
// that puts a heldIndex before its next value.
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
			// The value may have been given back since, and any other call have taken its position.
			if i, ok := d[local]; ok && i < len(deferred) {
				if v, ok := deferred[i].(heldValue); ok && v.owner() == local {
					return v
				}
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
	if len(w.Deferred()) >= maxScanned {
		index := indexOf(w)
		index[v.owner()] = len(w.Deferred())
	}
	w.Defer(v)
}

// indexOf returns the index of w's task, and defers one if it has none.
func indexOf(w *engine.Worker) heldIndex {
	for _, d := range w.Deferred()[maxScanned:] {
		if index, ok := d.(heldIndex); ok {
			return index
		}
	}
	index := heldIndex{}
	w.Defer(index)
	return index
}
