package list

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func TestAListAgreesWithASlice(t *testing.T) {
	var (
		l      List[int]
		nodes  [6]Node[int]
		model  []int
		random = rand.New(rand.NewPCG(1, 2))
	)
	for range 5000 {
		switch i := random.IntN(len(nodes)); {
		case random.IntN(4) == 0 && len(model) > 0:
			if got := l.PopFront(); got != model[0] {
				t.Fatalf("PopFront = %d from %v", got, model)
			}
			model = model[1:]
		case random.IntN(6) == 0 && len(model) > 0:
			if got := l.PopBack(); got != model[len(model)-1] {
				t.Fatalf("PopBack = %d from %v", got, model)
			}
			model = model[:len(model)-1]
		case random.IntN(3) == 0 && !nodes[i].Linked():
			l.PushFront(&nodes[i], i)
			model = slices.Insert(model, 0, i)
		case random.IntN(3) > 0 && !nodes[i].Linked():
			l.PushBack(&nodes[i], i)
			model = append(model, i)
		default:
			l.Remove(&nodes[i])
			model = slices.DeleteFunc(model, func(v int) bool { return v == i })
		}
		if got := slices.Collect(l.All()); !slices.Equal(got, model) || l.Empty() != (len(model) == 0) {
			t.Fatalf("the list is %v, want %v", got, model)
		}
		if len(model) > 0 && (l.Front() != model[0] || l.Back() != model[len(model)-1]) {
			t.Fatalf("the ends of %v are %d and %d", model, l.Front(), l.Back())
		}
	}
}

func TestDrainYieldsWithTheLockFreeAndSeesChanges(t *testing.T) {
	var (
		mu    sync.Mutex
		l     List[int]
		nodes [5]Node[int]
		got   []int
	)
	for i := range 3 {
		l.PushBack(&nodes[i], i)
	}
	for v := range l.Drain(&mu) {
		if !mu.TryLock() {
			t.Fatal("the lock is held in the loop")
		}
		if got = append(got, v); v == 0 {
			l.Remove(&nodes[1])
			l.PushBack(&nodes[3], 3)
			l.PushBack(&nodes[4], 4)
		}
		if mu.Unlock(); v == 3 {
			break
		}
	}
	if !slices.Equal(got, []int{0, 2, 3}) || !mu.TryLock() {
		t.Fatalf("a loop that left at 3 got %v, or kept the lock", got)
	}
	mu.Unlock()
	if rest := slices.Collect(l.Drain(&mu)); !slices.Equal(rest, []int{4}) || !l.Empty() || !mu.TryLock() {
		t.Fatalf("the next got %v, or left an element, or kept the lock", rest)
	}
}
