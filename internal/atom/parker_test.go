//go:build !leeway_explore

package atom

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestAParkerHoldsOneWakeUpAndServesAnyBubble(t *testing.T) {
	var p Parker
	for range 2 {
		synctest.Test(t, func(t *testing.T) {
			var waits atomic.Int32
			p.Send()
			p.Send()
			go func() {
				for range 3 {
					p.Wait()
					waits.Add(1)
				}
			}()
			for want := int32(1); want <= 3; want++ {
				if synctest.Wait(); waits.Load() != want {
					t.Errorf("%d waits have ended, want %d", waits.Load(), want)
				}
				if want < 3 {
					p.Send()
				}
			}
		})
	}
}

// A lost wake-up is a deadlock, which the bubble reports.
func TestAParkerLosesNoWakeUpThatRacesItsWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const rounds = 20_000
		var ping, pong Parker
		answered := 0 // unguarded, as a wake-up orders what comes before it
		go func() {
			for range rounds {
				ping.Wait()
				answered++
				pong.Send()
			}
		}()
		for round := 1; round <= rounds; round++ {
			ping.Send()
			if pong.Wait(); answered != round {
				t.Fatalf("wait %d ended after %d answers", round, answered)
			}
		}
	})
}

// This is a Send between Wait's look at the state and its sleep, which a race seldom brings about.
func TestAParkerThatIsWokenOnItsWayToSleepGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var (
			p     Parker
			awake atomic.Bool
		)
		p.cond.L = (*parkerLock)(&p)
		p.Send()
		go func() { p.cond.Wait(); awake.Store(true) }()
		if synctest.Wait(); !awake.Load() {
			t.Error("it sleeps")
			p.cond.Signal()
		}
	})
}
