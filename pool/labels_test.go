package pool_test

import (
	"context"
	"runtime"
	"runtime/pprof"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/leeway/leeway/pool"
)

func labelled(f func()) {
	pprof.Do(context.Background(), pprof.Labels("request", "first"), func(context.Context) { f() })
}

func (r testRun) goroutineProfile() string {
	synctest.Wait()
	var profile strings.Builder
	r.ok(pprof.Lookup("goroutine").WriteTo(&profile, 1))
	return profile.String()
}

// noLabels checks that no goroutine has the labels any more.
func (r testRun) noLabels() {
	r.Helper()
	if profile := r.goroutineProfile(); strings.Contains(profile, `"request":"first"`) {
		r.Errorf("a worker has the labels of whoever started it, or of an earlier task:\n%s", profile)
	}
}

func TestAWorkerDoesNotInheritItsSubmittersLabels(t *testing.T) {
	each(t, inBubble, allCalls, func(r testRun, submit submitCall) {
		p, stuck := r.pool(2), r.latch()
		labelled(func() { r.ok(submit(p, stuck.wait)); r.ok(submit(p, stuck.wait)) })
		r.noLabels()
	})
}

func TestAWorkerStartsWithNoLabelsWhateverStartsIt(t *testing.T) {
	each(t, inBubble, map[string]func(r testRun, p *pool.Pool, task func()){
		"Resume": func(r testRun, p *pool.Pool, task func()) {
			p.Pause()
			r.ok(p.Submit(task))
			labelled(p.Resume)
		},
		"Resize": func(r testRun, p *pool.Pool, task func()) {
			r.ok(p.SubmitBatch(times(3, task)))
			labelled(func() { r.ok(p.Resize(3)) })
		},
		"Blocking": func(r testRun, p *pool.Pool, task func()) {
			r.inside(p, func() {
				r.ok(p.Submit(task))
				labelled(func() { r.ok(p.Blocking(nothing)) })
			})
		},
		"a wait": func(r testRun, p *pool.Pool, _ func()) {
			r.inside(p, func() { labelled(func() { r.ok(asFuture(p, nothing).forever()) }) })
		},
		"Goexit": func(r testRun, p *pool.Pool, _ func()) {
			r.ok(p.Submit(func() {
				pprof.SetGoroutineLabels(pprof.WithLabels(r.Context(), pprof.Labels("request", "first")))
				runtime.Goexit()
			}))
		},
	}, func(r testRun, start func(testRun, *pool.Pool, func())) {
		p := r.pool(1)
		start(r, p, r.latch().wait)
		r.noLabels()
	})
}

func TestATaskOfStartHasItsContextsLabelsAndLeavesNoneBehind(t *testing.T) {
	var call caller
	each(t, both(inBubble, callers, &call), map[string]func(context.Context){
		"return":   func(context.Context) {},
		"pprof.Do": func(ctx context.Context) { pprof.Do(ctx, pprof.Labels("step", "one"), func(context.Context) {}) },
		"panic":    func(context.Context) { explode() },
	}, func(r testRun, end func(context.Context)) {
		p, ctx := r.pool(1), pprof.WithLabels(r.Context(), pprof.Labels("request", "first"))
		call(r, p, func() {
			_, _ = start(ctx, p, func() {
				equal(r, "goroutines with the labels", strings.Count(r.goroutineProfile(), `"request":"first"`), 1)
				end(ctx)
			}).Wait()
			r.ok(asFuture(p, r.noLabels).forever())
		})
	})
}
