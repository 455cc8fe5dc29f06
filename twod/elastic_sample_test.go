//go:build !leeway_explore

package twod

import (
	"errors"
	"runtime"
	"testing"
)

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

func TestLostRacesBringASampleForward(t *testing.T) {
	withProcs(1, func() {
		e, samples := must(NewElasticQueue[int](0)), 0
		e.Watch(func(Sample) { samples++ })
		for _, slowPath := range []func(){func() { e.Put(1) }, func() { e.Take(nil) }} {
			l, before := e.cursors.borrow(), samples
			l.cursor.contention.Add(sampleAfterLosses)
			l.release()
			if slowPath(); samples != before+1 {
				t.Errorf("%d samples, want %d", samples, before+1)
			}
		}
	})
}

func TestSamplesAddUpToTheTotals(t *testing.T) {
	eachElastic(t, func(t *testing.T, f elasticVariant) {
		const n = 4 * sampleEvery
		e := must(f.build(100, WithWidth(3), WithDepth(4)))
		var sum Sample
		e.Watch(func(s Sample) {
			if s.Puts > sampleEvery || s.Takes > sampleEvery || s.Elapsed < 0 {
				t.Errorf("a sample of %+v", s)
			}
			sum.Puts, sum.Takes, sum.Elapsed = sum.Puts+s.Puts, sum.Takes+s.Takes, sum.Elapsed+s.Elapsed
			sum.Hops, sum.Shifts, sum.Contention = sum.Hops+s.Hops, sum.Shifts+s.Shifts, sum.Contention+s.Contention
			runtime.Gosched() // fatal if the watcher were called pinned
			if err := e.Reshape(100, WithWidth(2), WithDepth(3)); err != nil {
				t.Error(err)
			}
		})
		withProcs(1, func() { // so there is one cursor, which ends on a sample
			e.PutAll(numbers(0, n/2))
			for i := range n / 2 {
				e.Put(i)
			}
			for range n {
				e.Take(nil)
			}
		})
		total := e.Totals()
		if total.Puts != n || total.Takes != n || total.Hops == 0 || total.Shifts == 0 || total.Elapsed < sum.Elapsed {
			t.Errorf("the totals are %+v after %d puts and takes", total, n)
		}
		if sum.Elapsed = total.Elapsed; sum != total || e.Width() != 2 {
			t.Errorf("the samples add up to %+v, not %+v; the width is %d", sum, total, e.Width())
		}
	})
}
