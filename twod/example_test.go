//go:build !leeway_explore

package twod_test

import (
	"fmt"
	"log"
	"sync"

	"github.com/leeway/leeway/twod"
)

// With k = 0 a queue is strict.
func ExampleQueue() {
	q, err := twod.NewQueue[string](0)
	if err != nil {
		log.Fatal(err)
	}
	q.Enqueue("first")
	q.Enqueue("second")
	for v, ok := q.Dequeue(); ok; v, ok = q.Dequeue() {
		fmt.Println(v)
	}
	// Output:
	// first
	// second
}

// A goroutine that makes many calls takes a handle, and keeps it to itself.
func ExampleQueue_Handle() {
	q, err := twod.NewQueue[int](256)
	if err != nil {
		log.Fatal(err)
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			h := q.Handle()
			for i := range 1000 {
				h.Enqueue(i)
			}
		})
	}
	wg.Wait()
	fmt.Println(q.Len())
	// Output: 4000
}

// A relaxed stack returns one of its Bound + 1 newest items.
func ExampleStack() {
	s, err := twod.NewStack[int](20)
	if err != nil {
		log.Fatal(err)
	}
	for i := 1; i <= 1000; i++ {
		s.Push(i)
	}
	v, ok := s.Pop()
	fmt.Println(ok, v >= 1000-s.Bound())
	// Output: true true
}

func ExampleDecoupledStack() {
	s, err := twod.NewDecoupledStack[string](100)
	if err != nil {
		log.Fatal(err)
	}
	s.Push("only")
	fmt.Println(s.Pop())
	_, ok := s.Pop()
	fmt.Println(ok)
	// Output:
	// only true
	// false
}

func ExampleDeque() {
	d, err := twod.NewDeque[string](0)
	if err != nil {
		log.Fatal(err)
	}
	d.PushRight("b")
	d.PushRight("c")
	d.PushLeft("a")
	fmt.Println(d.PopLeft())
	fmt.Println(d.PopRight())
	// Output:
	// a true
	// c true
}

// Inc returns an estimate. Sum is exact once the goroutines have finished.
func ExampleCounter() {
	c, err := twod.NewCounter(100)
	if err != nil {
		log.Fatal(err)
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 1000 {
				c.Inc()
			}
		})
	}
	wg.Wait()
	estimate := c.Inc()
	fmt.Println(c.Sum(), 3901 <= estimate && estimate <= 4101)
	// Output: 4001 true
}

// A count never goes below zero, so it can hand out permits.
func ExampleDecoupledCounter() {
	permits, err := twod.NewDecoupledCounter(100)
	if err != nil {
		log.Fatal(err)
	}
	permits.Inc()
	for range 2 {
		_, granted := permits.Dec()
		fmt.Println(granted)
	}
	// Output:
	// true
	// false
}

// Given a width, the constructor takes the greatest depth that k permits.
func ExampleWithWidth() {
	q, err := twod.NewQueue[int](100, twod.WithWidth(4))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(q.Width(), q.Depth(), q.Bound())
	// Output: 4 33 99
}

// Settings that would break the guarantee are refused.
func ExampleWithDepth() {
	_, err := twod.NewStack[int](50, twod.WithWidth(4), twod.WithDepth(8), twod.WithShift(4))
	fmt.Println(err)
	// Output: twod: stack: width 4, depth 8 and shift 4 give a bound of 60, above k = 50
}

// Eight workers sit on two NUMA nodes. The sixth is on the second node, so it
// starts on its own lane, and tries that node's lanes before the first's.
func ExampleNewRoute() {
	q, err := twod.NewQueue[string](1000, twod.WithWidth(8))
	if err != nil {
		log.Fatal(err)
	}
	route, err := twod.NewRoute(5, []int{4, 4}, []int{1, 0})
	if err != nil {
		log.Fatal(err)
	}
	h := q.Handle()
	h.Follow(route)
	h.Enqueue("near")
	lane, _ := h.Lanes()
	fmt.Println(lane)
	// Output: 5
}

// Items keep the bound under which they were put, and outlast Close.
func ExampleElastic() {
	e, err := twod.NewElasticQueue[string](0)
	if err != nil {
		log.Fatal(err)
	}
	e.PutAll([]string{"strict 1", "strict 2"})
	if err := e.Reshape(1000); err != nil {
		log.Fatal(err)
	}
	e.Put("relaxed")
	e.Close()
	fmt.Println(e.Put("too late"))
	for v, ok := e.Take(nil); ok; v, ok = e.Take(nil) {
		fmt.Println(v)
	}
	// Output:
	// false
	// strict 1
	// strict 2
	// relaxed
}
