//go:build leeway_explore

package atom

import (
	"context"
	"testing"
	"unsafe"

	"github.com/leeway/leeway/internal/explore"
)

// An access that did not yield would hide schedules, and fail no other test.
func TestExploreEveryAccessIsOneStep(t *testing.T) {
	explore.Check(t, 0, explore.Case{Name: "accesses", Search: explore.Exhaustive(0), Program: func() {
		var (
			n    Uint64
			p    Pointer[int]
			raw  unsafe.Pointer
			m    Mutex
			s    = NewSignal()
			made int
		)
		accesses := []func(){
			func() { n.Load() }, func() { n.Store(1) }, func() { n.Swap(2) }, func() { n.CompareAndSwap(2, 3) },
			func() { n.Add(1) }, func() { n.Or(1) }, func() { n.And(1) }, func() { p.Load() }, func() { p.Store(nil) },
			func() { LoadPointer(&raw) }, func() { CompareAndSwapPointer(&raw, nil, nil) },
			func() { CompareAndSwapStatic(&raw, nil, nil) },
			Yield, m.Lock, func() { m.TryLock() }, s.Send, func() { s.Wait(nil) },
		}
		th := explore.Hold(func() {
			for _, access := range accesses {
				access()
				made++
			}
		})
		for i := range accesses {
			if th.Step(1); made != i+1 {
				explore.Failf("%d steps made %d accesses", i+1, made)
			}
		}
	}})
}

// handOver uses each primitive that blocks, and returns 3.
func handOver() int64 {
	var (
		m     Mutex
		total int64
		n     Int64
	)
	add := func(done Signal) func() {
		return func() {
			m.Lock()
			n.Store(n.Load() + 1)
			total = n.Load()
			m.Unlock()
			done.Send()
		}
	}
	first, second := NewSignal(), NewSignal()
	ctx, cancel := context.WithCancel(context.Background())
	Go(add(first))
	AfterFunc(ctx, add(second))
	AfterFunc(ctx, func() { panic("a stopped callback ran") })()
	cancel()
	add(NewSignal())()
	first.Wait(nil)
	second.Wait(nil)
	return total
}

func TestExplorePrimitivesWorkWithinAndWithout(t *testing.T) {
	if got := handOver(); got != 3 {
		t.Errorf("on real goroutines the total is %d", got)
	}
	explore.Check(t, 1, explore.Case{Name: "explored", Search: explore.Exhaustive(2), Program: func() {
		if got := handOver(); got != 3 {
			explore.Failf("the total is %d", got)
		}
	}})
}

func TestExploreWordsKeepTheirLayout(t *testing.T) {
	if unsafe.Sizeof(Uint64{}) != 8 || unsafe.Alignof(Uint64{}) != 8 || unsafe.Sizeof(Uint32{}) != 4 {
		t.Error("an explored word differs from sync/atomic's in size or alignment")
	}
}
