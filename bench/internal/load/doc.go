// Package load holds the suite's workloads, and the peers that they run on.
//
// Every pool has the same number of workers, and is made anew for each trial.
// Pools and closures are made before the clock starts, which stops when the last
// task is known to have run. The service workloads differ: as a service does,
// they make a closure for each task while the clock runs, and some make their pools
// then too. The busy workloads run beside hogs: goroutines that compute and never block.
//
// An empty task adds one to a count that belongs to the processor it runs on, and a
// trial fails unless the counts add up. That takes a few nanoseconds and moves no
// cache line. One shared counter would cost more than the pools do, and a flag for
// each task would slow the pools that give neighbouring tasks to different workers.
// Since a lost task and a repeated one would cancel in a sum, each entry first passes
// an audit: an untimed trial in which every task has its own count.
//
// A workload pairs a job, which submits the tasks and waits, with the candidates that
// it runs on: leeway and its peers. suite.go lists the workloads.
package load
