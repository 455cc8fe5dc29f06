//go:build !leeway_explore

package twod

import (
	"math"
	"testing"
	"unsafe"
)

// checkStorage also passes the items through a queue, several segments' worth.
func checkStorage[T comparable](t *testing.T, want storage, items ...T) {
	t.Helper()
	if got := storageFor[T](); got != want {
		t.Errorf("%T has storage %d, want %d", items[0], got, want)
	}
	h := must(NewQueue[T](0, tinyLayout(0))).Handle()
	for range 20 {
		for _, v := range items {
			h.Enqueue(v)
		}
		for _, v := range items {
			if got, ok := h.Dequeue(); !ok || got != v {
				t.Fatalf("put %#v, and got %#v, %v", v, got, ok)
			}
		}
	}
}

func TestOnlySmallItemsWithoutPointersAreWords(t *testing.T) {
	type small struct {
		a bool
		b [1]int16
	}
	type wrapped struct{ p *int }
	p := new(int)
	checkStorage(t, asWord, 0, 1, -1, math.MinInt, math.MaxInt)
	checkStorage(t, asWord, free, writing(), closed(), taken(), abandoned(), filled())
	checkStorage(t, asWord, false, true)
	checkStorage(t, asWord, float32(0), -1.5)
	checkStorage(t, asWord, [3]byte{}, [3]byte{1, 2, 3})
	checkStorage(t, asWord, small{}, small{true, [1]int16{-1}})
	checkStorage(t, asWord, struct{}{})
	checkStorage(t, asPointer, nil, p)
	checkStorage(t, asPointer, nil, unsafe.Pointer(p))
	checkStorage(t, besideSlots, wrapped{}, wrapped{p})
	checkStorage(t, besideSlots, [1]*int{}, [1]*int{p})
	checkStorage(t, besideSlots, [9]byte{}, [9]byte{8: 1})
	checkStorage(t, besideSlots, "", "a")
}
