package pool_test

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/leeway/leeway/pool"
)

// A trialGroup is a group, and the counts that its limits are checked by.
type trialGroup struct {
	*pool.Group
	limit    int
	mode     pool.ErrorMode
	cancel   func()  // ends its parent
	failures counter // of tasks that returned an error
	inSlots  gauge   // running tasks, except when another may be using their slot
	seated   gauge
	finished counter
}

// group may be called by a group's task, which nests them.
func (a actor) group() {
	a.leaveSeat()
	parent, cancel := context.WithCancel(context.Background())
	defer cancel()
	g := &trialGroup{limit: pick(a.random, -1, -1, 1, 1, 2, 3), cancel: cancel}
	g.mode = pick(a.random, pool.SkipRest, pool.SkipRest, pool.RunCanceled, pool.RunAll)
	g.Group, _ = groupIn(parent, a.p, g.mode)
	g.SetLimit(g.limit)
	a.share(func(a actor) {
		if a.random.IntN(2) == 0 {
			a.add(g)
		}
		_ = a.await(g.WaitContext)
		a.checkGroup(g)
	})

	var tasks []*record
	mostUnfinished := 0
	for range a.random.IntN(7) {
		if task := a.add(g); task != nil {
			tasks = append(tasks, task)
			mostUnfinished = max(mostUnfinished, len(tasks)-int(g.finished.Load()))
		}
		if a.random.IntN(40) == 0 {
			go cancel()
		}
	}
	failed := g.failures.Load()
	err := a.await(g.WaitContext)
	if g.mode == pool.RunAll && int64(strings.Count(fmt.Sprint(err), errBoom.Error())) < failed {
		a.Errorf("%d tasks had failed, and Wait returned %v", failed, err)
	}
	for _, task := range tasks {
		if g.mode != pool.SkipRest && task.startedAt.Load() == 0 && !a.p.Closed() {
			a.Errorf("a group skipped a task in mode %d", g.mode)
		}
		a.finishedBefore("a group", task, err)
	}
	if err == nil && g.limit > 0 && mostUnfinished > g.limit { // after an error, Go may have refused them
		a.Errorf("Go returned with %d tasks unfinished, under a limit of %d", mostUnfinished, g.limit)
	}
	a.checkGroup(g)
}

// add offers the group a task, which may add another, fail or cancel the parent. It
// returns nil if TryGo turned the task down.
func (a actor) add(g *trialGroup) *record {
	a.leaveSeat()
	defer a.takeSeat()
	// What a task that lends waits for may add to its group, or to one around that.
	lends := a.random.IntN(2) == 0
	if a.enclosing = append(slices.Clip(a.enclosing), g); !lends {
		a.enclosing = nil
	}
	task := a.newAwaitedTask(func(a actor) {
		if a.random.IntN(40) == 0 {
			g.cancel()
		}
		if a.tasksWait && a.depth >= 0 && a.random.IntN(4) == 0 {
			if !lends {
				g.inSlots.add(-1)
				defer g.inSlots.add(1)
			}
			a.add(g)
		}
	})
	task.seats = []*gauge{&g.seated}
	run := func() { g.inSlots.during(task.run) }
	if lends {
		run, task.seats = task.run, append(task.seats, &g.inSlots)
	}
	var result error
	if a.random.IntN(20) == 0 {
		result = errBoom
	}
	fn := func() error {
		defer g.finished.task()
		if run(); result != nil {
			g.failures.task()
		}
		return result
	}
	if a.random.IntN(5) != 0 {
		g.Go(fn)
	} else if !g.TryGo(fn) {
		if task.refused.Store(true); g.limit > 0 {
			a.uncounted.task()
		}
		return nil
	}
	return task
}
