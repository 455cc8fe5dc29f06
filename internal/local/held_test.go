package local

import (
	"io"
	"testing"

	"github.com/leeway/leeway/internal/engine"
)

// A countedValue is its own Local, and counts how often it is looked at.
type countedValue struct{ looks *int }

func (v *countedValue) owner() io.Closer { *v.looks++; return v }
func (*countedValue) Close() error       { return nil }
func (*countedValue) ItemEnded()         {}

func TestFindingAHeldValueTakesAFewLooksHoweverManyAreHeld(t *testing.T) {
	const values = 1000
	looks, w := 0, new(engine.Worker)
	for i := range values {
		v := &countedValue{&looks}
		before := findHeld(w, v)
		if hold(w, v); before != nil || findHeld(w, v) != v {
			t.Errorf("value %d was found before it was held, or not after", i)
		}
	}
	if looks > 30*values {
		t.Errorf("%d values took %d looks", values, looks)
	}
}
