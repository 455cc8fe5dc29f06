package pool_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/pool"
)

func Example() {
	var sum atomic.Int64
	for n := range int64(100) {
		if err := pool.Submit(func() { sum.Add(n) }); err != nil {
			log.Fatal(err)
		}
	}
	pool.Wait()
	fmt.Println(sum.Load())
	// Output: 4950
}

// With one worker and k = 0, tasks run in strict order.
func ExampleNew() {
	p, err := pool.New(pool.WithWorkers(1), pool.WithK(0))
	if err != nil {
		log.Fatal(err)
	}
	for n := range 3 {
		_ = p.Submit(func() { fmt.Println(n) })
	}
	_ = p.Close()
	fmt.Println(p.Submit(func() {}))
	// Output:
	// 0
	// 1
	// 2
	// leeway: the pool is closed
}

func ExampleWithPanicHandler() {
	p, _ := pool.New(pool.WithPanicHandler(func(e *pool.PanicError) {
		fmt.Println("recovered:", e.Value) // e.Stack says where
	}))
	_ = p.Submit(func() { panic("oops") })
	_ = p.Close()
	// Output: recovered: oops
}

func ExampleWithCapacity() {
	p, _ := pool.New(pool.WithCapacity(1))
	p.Pause() // so that the first task stays queued
	fmt.Println(p.TrySubmit(func() {}))
	fmt.Println(p.TrySubmit(func() {}))

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(p.SubmitContext(ctx, func() {}))
	_ = p.Close()
	// Output:
	// <nil>
	// leeway: the pool is full
	// context deadline exceeded
}

func ExamplePool_SubmitKeyed() {
	p, _ := pool.New()
	var alice, bob []int // a key's tasks need no lock among themselves
	for n := range 4 {
		_ = p.SubmitKeyed("alice", func() { alice = append(alice, n) })
		_ = p.SubmitKeyed("bob", func() { bob = append(bob, -n) })
	}
	_ = p.Close()
	fmt.Println(alice, bob)
	// Output: [0 1 2 3] [0 -1 -2 -3]
}

func ExamplePool_SubmitPriority() {
	p, _ := pool.New(pool.WithWorkers(1), pool.WithPriorities(2))
	p.Pause()
	_ = p.Submit(func() { fmt.Println("routine") })
	_ = p.SubmitPriority(0, func() { fmt.Println("urgent") })
	p.Resume()
	_ = p.Close()
	// Output:
	// urgent
	// routine
}

func ExamplePool_SubmitBatch() {
	p, _ := pool.New()
	squares := make([]int, 5)
	var batch []func()
	for i := range squares {
		batch = append(batch, func() { squares[i] = i * i })
	}
	if err := p.SubmitBatch(batch); err != nil {
		log.Fatal(err) // none was accepted
	}
	_ = p.Close()
	fmt.Println(squares)
	// Output: [0 1 4 9 16]
}

// One worker is enough for two tasks that wait for each other.
func ExamplePool_Blocking() {
	p, _ := pool.New(pool.WithWorkers(1))
	wire := make(chan string)
	_ = p.Submit(func() { _ = p.Blocking(func() { fmt.Println(<-wire) }) })
	_ = p.Submit(func() { _ = p.Blocking(func() { wire <- "hello" }) })
	_ = p.Close()
	// Output: hello
}

func ExamplePool_Shutdown() {
	p, _ := pool.New(pool.WithWorkers(1))
	started, abort := make(chan struct{}), make(chan struct{})
	_ = p.Submit(func() { close(started); <-abort })
	<-started
	_ = p.Submit(func() { fmt.Println("never printed") })

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	var late *pool.ShutdownError
	if errors.As(p.Shutdown(ctx), &late) {
		fmt.Println(late.Dropped, "dropped,", late.Running, "running")
	}
	close(abort) // only the program can stop a running task
	_ = p.Close()
	// Output: 1 dropped, 1 running
}

func ExamplePool_SetK() {
	p, _ := pool.New(pool.WithK(500))
	fmt.Println(p.Bound() <= 500)
	_ = p.SetK(0)
	fmt.Println(p.Bound())
	_ = p.Close()
	// Output:
	// true
	// 0
}

func ExamplePool_Stats() {
	p, _ := pool.New(pool.WithWorkers(2))
	_ = p.Resize(8)
	for range 10 {
		_ = p.Submit(func() {})
	}
	_ = p.Close()
	_ = p.Submit(func() {})
	s := p.Stats()
	fmt.Println(s.Workers, "workers;", s.Completed, "of", s.Submitted, "completed;", s.Refused, "refused")
	// Output: 8 workers; 10 of 10 completed; 1 refused
}
