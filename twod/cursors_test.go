//go:build !leeway_explore

package twod

import (
	"errors"
	"runtime"
	"testing"
)

func TestAZeroValuePanicsWithItsCause(t *testing.T) {
	for name, use := range map[string]func(){
		"Queue":   func() { new(Queue[*int]).Enqueue(nil) },
		"Stack":   func() { new(Stack[int]).Pop() },
		"Deque":   func() { new(Deque[int]).PushLeft(1) },
		"Counter": func() { new(Counter).Inc() },
		"Elastic": func() { new(Elastic[int]).Put(1) },
		"Handle":  func() { new(Queue[int]).Handle() },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if err, _ := recover().(error); !errors.Is(err, errZeroValue) {
					t.Errorf("it panicked with %v", err)
				}
			}()
			use()
		})
	}
}

// A fault while pinned would end the process, and this test with it.
func TestANilStructurePanicsRecoverably(t *testing.T) {
	var (
		q  *Queue[*int]
		s  *Stack[int]
		ds *DecoupledStack[int]
		d  *Deque[int]
		c  *Counter
		dc *DecoupledCounter
		e  *Elastic[int]
	)
	for name, use := range map[string]func(){
		"Queue.Enqueue":        func() { q.Enqueue(nil) },
		"Queue.Dequeue":        func() { q.Dequeue() },
		"Stack.Push":           func() { s.Push(1) },
		"Stack.Pop":            func() { s.Pop() },
		"DecoupledStack.Push":  func() { ds.Push(1) },
		"DecoupledStack.Pop":   func() { ds.Pop() },
		"Deque.PushLeft":       func() { d.PushLeft(1) },
		"Deque.PopRight":       func() { d.PopRight() },
		"Counter.Inc":          func() { c.Inc() },
		"Counter.Dec":          func() { c.Dec() },
		"DecoupledCounter.Inc": func() { dc.Inc() },
		"DecoupledCounter.Dec": func() { dc.Dec() },
		"Elastic.Put":          func() { e.Put(1) },
		"Elastic.PutAll":       func() { e.PutAll([]int{1}) },
		"Elastic.Take":         func() { e.Take(nil) },
		"Elastic.Empty":        func() { e.Empty() },
	} {
		var fault runtime.Error
		if err := panicOf(use); !errors.As(err, &fault) {
			t.Errorf("%s panicked with %v", name, err)
		}
	}
}

func TestAFullStackPanicsRecoverablyAndStaysUsable(t *testing.T) {
	const lastID = 1<<(refBits-chunkBits) - 1
	s, ds, e := must(NewStack[int](0)), must(NewDecoupledStack[int](0)), must(NewElasticStack[int](0))
	hs, hds, batched := must(NewStack[int](0)), must(NewDecoupledStack[int](0)), must(NewElasticStack[int](0))
	for name, c := range map[string]struct {
		arena *arena[int]
		push  func(int)
		size  func() int
	}{
		"Stack":                {s.arena, s.Push, s.Len},
		"StackHandle":          {hs.arena, hs.Handle().Push, hs.Len},
		"DecoupledStack":       {ds.arena, ds.Push, ds.Len},
		"DecoupledStackHandle": {hds.arena, hds.Handle().Push, hds.Len},
		"Elastic.Put":          {e.arena, func(v int) { e.Put(v) }, e.Len},
		"Elastic.PutAll":       {batched.arena, func(v int) { batched.PutAll([]int{v}) }, batched.Len},
	} {
		c.arena.lastID.Store(lastID)
		if err := panicOf(func() { c.push(1) }); !errors.Is(err, errStackFull) {
			t.Errorf("%s panicked with %v", name, err)
		}
		if got := c.arena.lastID.Swap(0); got != lastID {
			t.Errorf("%s moved the last id to %d", name, got)
		}
		if c.push(2); c.size() != 1 {
			t.Errorf("%s holds %d items after one push that failed and one that did not", name, c.size())
		}
	}
}

func TestAWatcherMayYieldAndPanic(t *testing.T) {
	cause := errors.New("from the watcher")
	items := make([]int, (runtime.GOMAXPROCS(0)+1)*sampleEvery) // so some processor reaches a sample
	for name, step := range map[string]func(*Elastic[int]){
		"Put":    func(e *Elastic[int]) { e.Put(1) },
		"PutAll": func(e *Elastic[int]) { e.PutAll(items[:1]) },
		"Take":   func(e *Elastic[int]) { e.Take(nil) },
	} {
		e := must(NewElasticQueue[int](0))
		e.PutAll(items)
		e.Watch(func(Sample) {
			runtime.Gosched() // fatal while pinned
			panic(cause)
		})
		err := panicOf(func() {
			for range items {
				step(e)
			}
		})
		if !errors.Is(err, cause) {
			t.Errorf("%s panicked with %v", name, err)
		}
	}
}
