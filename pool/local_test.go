package pool_test

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/leeway/leeway/pool"
)

// A conn is the value of a test's Local.
type conn struct{ inUse, closed atomic.Bool }

type connCounts struct {
	testRun
	opened, closed counter
}

// newCountedLocal returns a Local whose close function returns closeErr.
func newCountedLocal(r testRun, p *pool.Pool, closeErr error) (*pool.Local[*conn], *connCounts) {
	counts := &connCounts{testRun: r}
	return pool.NewLocal(p, returnsNewConn(counts), func(c *conn) error {
		if counts.closed.task(); c.closed.Swap(true) || c.inUse.Load() {
			r.Error("a value was closed twice, or while in use")
		}
		return closeErr
	}), counts
}

func returnsNewConn(counts *connCounts) func() (*conn, error) {
	return func() (*conn, error) { counts.opened.task(); return new(conn), nil }
}

func (c *connCounts) are(opened, closed int64) {
	c.Helper()
	equal(c, "values opened and closed", [2]int64{c.opened.Load(), c.closed.Load()}, [2]int64{opened, closed})
}

// using runs f while the calling task uses its value of l.
func (r testRun) using(l *pool.Local[*conn], f func(*conn)) {
	c, err := l.Get()
	if err != nil {
		r.Error(err)
		return
	}
	if c.inUse.Swap(true) || c.closed.Load() {
		r.Error("a task got a value that is in use, or closed")
	}
	defer c.inUse.Store(false)
	f(c)
}

func TestEveryKindOfTaskGivesItsValueBackHoweverItEnds(t *testing.T) {
	endings := map[string]func(){"return": nothing, "panic": explode, "Goexit": runtime.Goexit}
	each(t, inRealTime, endings, func(r testRun, end func()) {
		p := r.pool(1, pool.WithPanicHandler(func(*pool.PanicError) {}))
		l, values := newCountedLocal(r, p, nil)
		task := func() { r.using(l, func(*conn) { end() }) }
		p.Pause()
		for _, submit := range allCalls {
			r.ok(p.SubmitBatch(times(3, nothing)))
			r.ok(submit(p, task))
		}
		p.Resume()
		_ = pool.For(r.Context(), p, 100, func(context.Context, int, int) error { task(); return nil })
		_ = lastError(pool.Stream(r.Context(), p, counting(9), 4, func(context.Context, int) (int, error) { task(); return 0, nil }))
		p.Wait()
		values.are(1, 0)
		r.ok(p.Close())
		values.are(1, 1)
	})
}

func TestAValueIsBackBeforeItsTaskIsSeenToEnd(t *testing.T) {
	each(t, inRealTime, waitables, func(r testRun, start startFunc) {
		p := r.pool(4)
		l, values := newCountedLocal(r, p, nil)
		task := func() { r.using(l, func(*conn) {}) }
		for range 300 {
			r.ok(start(p, task).forever())
		}
		for range 300 {
			r.ok(p.SubmitKeyed("key", task))
		}
		p.Wait()
		values.are(1, 0)
	})
}

func TestATaskKeepsItsValueAcrossBlockingAndWaits(t *testing.T) {
	each(t, inBubble, waitables, func(r testRun, start startFunc) {
		p := r.pool(1)
		l, values := newCountedLocal(r, p, nil)
		other, otherValues := newCountedLocal(r, p, nil)
		task := func() { r.using(l, func(*conn) {}) }
		r.inside(p, func() {
			r.using(l, func(mine *conn) {
				same := func() {
					c, err := l.Get()
					r.ok(err)
					equal(r, "value", c, mine)
				}
				r.using(other, func(*conn) { same() })
				r.ok(p.Blocking(func() { r.inside(p, task); same() }))
				synctest.Wait()
				r.ok(start(p, task).forever())
				same()
			})
		})
		values.are(2, 0)
		otherValues.are(1, 0)
	})
}

func TestNoTwoRunningTasksShareAValue(t *testing.T) {
	inRealTime(t, func(r testRun) {
		const workers = 4
		p := r.pool(workers)
		l, values := newCountedLocal(r, p, nil)
		r.ok(p.SubmitBatch(times(5000, func() { r.using(l, func(*conn) { runtime.Gosched() }) })))
		r.ok(p.Close())
		if opened := values.opened.Load(); opened > workers || opened != values.closed.Load() {
			r.Errorf("%d values were opened, and %d closed", opened, values.closed.Load())
		}
	})
}

func TestAStolenHalfHasAValueOfItsOwn(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, met := r.pool(2), make(chan struct{})
		l, values := newCountedLocal(r, p, nil)
		r.ok(errOf(pool.Recurse(r.Context(), p, 0, func(f *intFork, n int) int {
			switch n {
			case 0:
				f.Both(1, 2)
			case 1:
				r.using(l, func(*conn) { <-met })
			case 2:
				r.using(l, func(*conn) { met <- struct{}{} })
			}
			return 0
		})))
		r.ok(l.Close())
		values.are(2, 2)
	})
}

func TestClosingALocalClosesAValueInUseWhenItsTaskEnds(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, short, long := r.pool(3), r.latch(), r.latch()
		l, values := newCountedLocal(r, p, errBoom)
		for _, until := range []latch{short, short, long} {
			r.ok(p.Submit(func() { r.using(l, func(*conn) { until.wait() }) }))
		}
		synctest.Wait()
		short.open()
		synctest.Wait()
		r.mentions(l.Close(), "boom\nboom")
		values.are(3, 2)
		r.ok(l.Close())
		r.inside(p, func() { r.mentions(errOf(l.Get()), "Local is closed") })
		long.open()
		p.Wait()
		values.are(3, 3)
		r.is(l.Close(), errBoom)
		r.ok(l.Close())
	})
}

func TestAValueThatWasOpeningDuringCloseIsClosed(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, slow := r.pool(1), r.latch()
		var closed counter
		l := pool.NewLocal(p, returns(1, slow.wait), func(int) error { closed.task(); return nil })
		f := pool.Async(p, l.Get)
		synctest.Wait()
		r.ok(l.Close())
		slow.open()
		r.mentions(errOf(f.Wait()), "Local is closed")
		equal(r, "values closed", closed.Load(), 1)
	})
}

func TestAPoolClosesItsLocalsHoweverItEnds(t *testing.T) {
	ends := map[string]func(*pool.Pool){
		"Close":                      func(p *pool.Pool) { go func() { _ = p.Close() }() },
		"Close from a task":          func(p *pool.Pool) { _ = p.Submit(func() { _ = p.Close() }) },
		"Shutdown past its deadline": func(p *pool.Pool) { _ = p.Shutdown(ended()) },
		"Shutdown from a task":       func(p *pool.Pool) { _ = p.Submit(func() { _ = p.Shutdown(ended()) }) },
	}
	var early bool
	firstGet := map[string]bool{"before closing": true, "after": false}
	each(t, both(inBubble, firstGet, &early), ends, func(r testRun, end func(*pool.Pool)) {
		p, err := pool.New(pool.WithWorkers(2), pool.WithPolicy(r.policy))
		r.ok(err)
		l, values := newCountedLocal(r, p, errBoom)
		if early {
			r.ok(errOf(pool.Async(p, l.Get).Wait()))
		}
		running := r.latch()
		r.ok(p.Submit(func() { running.wait(); r.using(l, func(*conn) {}) }))
		synctest.Wait()
		end(p)
		synctest.Wait()
		running.open()
		synctest.Wait()
		values.are(1, 1)
		r.is(p.Close(), errBoom)
		r.is(p.Shutdown(r.Context()), errBoom)
	})
}

func TestEveryCloseOfAPoolWaitsForItsLocals(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, slow := r.pool(1), r.latch()
		l := pool.NewLocal(p, returns(1, nothing), func(int) error { slow.wait(); return nil })
		r.ok(errOf(pool.Async(p, l.Get).Wait()))
		first, second := r.blocked(p.Close), r.blocked(p.Close)
		slow.open()
		r.ok(errors.Join(<-first, <-second))
	})
}

func TestGetSaysWhyItFails(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, openErr := r.pool(1), errBoom
		open, closeIt := func() (int, error) { return 1, openErr }, func(int) error { return nil }
		l := pool.NewLocal(p, open, closeIt)
		r.mentions(errOf(l.Get()), "outside the pool's tasks")
		r.inside(r.pool(1), func() { r.mentions(errOf(l.Get()), "outside the pool's tasks") })
		r.inside(p, func() {
			r.is(errOf(l.Get()), errBoom)
			openErr = nil
			r.ok(errOf(l.Get()))
			r.mentions(errOf(pool.NewLocal(p, nil, closeIt).Get()), "open function of NewLocal is nil")
			r.mentions(errOf(pool.NewLocal(p, open, nil).Get()), "close function of NewLocal is nil")
		})
	})
}

func TestAPanicInClosingAValueIsAnErrorAndTheOthersAreClosed(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		var closed counter
		l := pool.NewLocal(p, returns(1, nothing), func(int) error { closed.task(); panic(errBoom) })
		r.inside(p, func() { r.ok(errors.Join(errOf(l.Get()), errOf(pool.Async(p, l.Get).Wait()))) })
		p.Wait()
		r.is(l.Close(), errBoom)
		equal(r, "values closed", closed.Load(), 2)
	})
}

func TestEveryCloseWaitsForTheCallThatIsClosingALocal(t *testing.T) {
	inBubble(t, func(r testRun) {
		p, slow := r.pool(1), r.latch()
		l := pool.NewLocal(p, returns(1, nothing), func(int) error { slow.wait(); return errBoom })
		r.ok(errOf(pool.Async(p, l.Get).Wait()))
		first, second, ofPool := r.blocked(l.Close), r.blocked(l.Close), r.blocked(p.Close)
		slow.open()
		r.is(<-first, errBoom)
		r.ok(errors.Join(<-second, <-ofPool))
	})
}

func TestGoexitInClosingAValueLeavesNoOtherOpen(t *testing.T) {
	inBubble(t, func(r testRun) {
		p := r.pool(1)
		var closed counter
		for range 2 {
			l := pool.NewLocal(p, returns(1, nothing), func(int) error { closed.task(); runtime.Goexit(); return nil })
			r.inside(p, func() { r.ok(errors.Join(errOf(l.Get()), errOf(pool.Async(p, l.Get).Wait()))) })
		}
		go func() { r.Errorf("Close returned %v", p.Close()) }()
		synctest.Wait()
		equal(r, "values closed", closed.Load(), 4)
	})
}

func TestACloseFunctionGetsNoValueThatItsTaskHasGivenBack(t *testing.T) {
	inBubble(t, func(r testRun) {
		for others := range 12 {
			p := r.pool(1)
			last, values := newCountedLocal(r, p, nil)
			closing := pool.NewLocal(p, returns(0, nothing), func(int) error {
				r.using(last, func(*conn) { r.ok(asFuture(p, func() { r.using(last, func(*conn) {}) }).forever()) })
				return nil
			})
			r.ok(p.Submit(func() {
				for range others {
					l, _ := newCountedLocal(r, p, nil)
					r.ok(errOf(l.Get()))
				}
				r.ok(errors.Join(errOf(closing.Get()), errOf(last.Get()), closing.Close()))
			}))
			p.Wait()
			values.are(2, 0)
		}
	})
}
