//go:build !leeway_explore

package sched_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/leeway/leeway/sched"
)

var _ map[sched.Worker]bool // a Worker is comparable

func TestAWorkerHasOneIdentity(t *testing.T) {
	inBubble(t, func(t *testing.T, cfg sched.Config) {
		s := runner(t, cfg)
		var workers, helpers []*sched.Worker
		item := func(w *sched.Worker) {
			workers = append(workers, w, s.Current())
			w.Delegate(t.Context(), func(helper *sched.Worker) { helpers = append(helpers, helper, s.Current()) })
			runtime.Goexit() // so the next item is on a new goroutine
		}
		wantError(t, s.SubmitAll([]func(*sched.Worker){item, item}), nil)
		wantError(t, s.Wait(t.Context()), nil)
		if len(slices.Compact(workers)) != 1 || len(slices.Compact(helpers)) != 1 || workers[0] == helpers[0] {
			t.Errorf("the worker was %v, and its helper %v", workers, helpers)
		}
		if w := s.Current(); w != nil {
			t.Errorf("outside an item, Current = %v", w)
		}
	})
}

func TestTheZeroWorkerHasAnIDAndASeat(t *testing.T) {
	if w := new(sched.Worker); w.ID() != 0 || w.Seat() != 0 {
		t.Errorf("ID = %d, Seat = %d", w.ID(), w.Seat())
	}
}

type cleanupFunc func()

func (f cleanupFunc) AfterUnwind() { f() }

func zeroLike[T any](*T) *T { return new(T) }

func TestTheDeprecatedFieldsStillWork(t *testing.T) {
	inBubble(t, func(t *testing.T, cfg sched.Config) {
		var got []string
		cfg.OnPanic = func(any) { got = append(got, "OnPanic") }
		s, scope := runner(t, cfg), zeroLike(sched.Worker{}.Scope)
		note := func(what string) cleanupFunc { return func() { got = append(got, what) } }
		wantError(t, s.Submit(func(w *sched.Worker) { w.Scope = scope }), nil)
		for _, item := range []func(*sched.Worker){
			func(w *sched.Worker) { w.Cleanup = note("panic"); panic(1) },
			func(*sched.Worker) { runtime.Goexit() }, // Cleanup has been cleared
			func(w *sched.Worker) { w.Cleanup = note("Goexit"); runtime.Goexit() },
			func(w *sched.Worker) {
				w.Delegate(t.Context(), func(helper *sched.Worker) { helper.Cleanup = note("helper"); runtime.Goexit() })
			},
			func(w *sched.Worker) { w.Cleanup = cleanupFunc(func() { panic(2) }); runtime.Goexit() },
			func(w *sched.Worker) { w.Cleanup = note("return") },
			func(w *sched.Worker) {
				if w.Scope != scope {
					t.Error("Scope has changed")
				}
			},
		} {
			wantError(t, s.Wait(t.Context()), nil)
			wantError(t, s.Submit(item), nil)
		}
		wantError(t, s.Wait(t.Context()), nil)
		if want := []string{"OnPanic", "panic", "Goexit", "helper", "OnPanic"}; !slices.Equal(got, want) {
			t.Errorf("the calls were %q, want %q", got, want)
		}
	})
}
