//go:build leeway_explore

package pool_test

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/leeway/leeway/internal/explore"
	"github.com/leeway/leeway/pool"
)

// start calls Start. A delay may end at any step, and so has ended when the pool is at rest.
func (c *scriptRunner) start(w word) {
	t := &testTask{key: w.n, async: true, byStart: true, delayed: strings.HasPrefix(w.name, "later")}
	var opts []pool.TaskOption
	if t.key != 0 {
		opts = append(opts, pool.Key(t.keyName()))
	}
	if t.delayed {
		opts = append(opts, pool.Delay(time.Hour))
	}
	c.offer(w, func() answer {
		hadEnded := t.cancelled()
		t.future = pool.Start(t.ctx, c.pool, func(context.Context) (*testTask, error) { return t, c.execute(t) }, opts...)
		switch {
		case hadEnded:
			return refused
		case c.closing || t.cancelled():
			return unknown
		}
		return accepted
	}, t)
	c.future = t
}

var keyNames = [...]string{1: "b", 2: "c", 3: inShardOf("b"), 4: strings.Repeat("long", 100)}

func inShardOf(key string) string {
	const mostShards = 1024
	for i := 0; ; i++ {
		if other := strconv.Itoa(i); xxhash.Sum64String(other)%mostShards == xxhash.Sum64String(key)%mostShards {
			return other
		}
	}
}

func (t *testTask) keyName() string { return keyNames[t.key] }

// cancelled reports whether t is to be dropped for its own context, or that of its loop or
// stream, unless it has started.
func (t *testTask) cancelled() bool {
	return t.byStart && t.ctx.Err() != nil || t.loop.cancelled() || t.stream.cancelled()
}

// cancelContext ends the context of the words with a question mark. A task that a worker
// has already taken may still start, so only those that none can have are ruled out.
func (h *harness) cancelContext() {
	explore.Yield()
	h.cancel()
	for _, t := range h.tasks {
		paused := t.pause != 0 && t.pause == h.pause
		if t.cancelled() && !t.started && (paused || h.keyIsBusy(t)) {
			t.reportedOver = "its context's cancel"
		}
	}
}

func (h *harness) keyIsBusy(t *testTask) bool {
	return t.key != 0 && h.count(func(o *testTask) bool { return o.key == t.key && o.running() }) > 0
}
