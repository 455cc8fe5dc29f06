// Package sched runs items of any type on a set of workers, at most k out of
// order. Package pool is built on it; use it directly to avoid a closure for
// each task.
//
// A [Scheduler] is long-lived, and takes items from any goroutine. Its
// ready-queue is a 2D queue or stack from package twod. The topology and the
// number of workers set the width, k sets the depth, and each worker has a home
// lane in its NUMA node's block. Workers start on demand and exit when idle, and
// an idle scheduler uses no CPU.
//
// A [Worklist] is for one run of work that gives rise to more work, such as a
// graph search.
package sched
