package sched_test

import (
	"context"
	"fmt"
	"log"
	"sync/atomic"

	"github.com/leeway/leeway/sched"
)

// Bucket n holds the numbers that are n steps from 1, where a step doubles a
// number or adds 3 to it.
func ExampleWorklist() {
	var seen [100]atomic.Bool
	list := sched.Worklist[int]{
		Config: sched.Config{K: 1024},
		Visit: func(v *sched.Visit[int], numbers []int) {
			for _, n := range numbers {
				if n == 41 {
					fmt.Println("41 takes", v.Bucket(), "steps")
				}
				for _, next := range []int{2 * n, n + 3} {
					if next < len(seen) && !seen[next].Swap(true) {
						v.Add(v.Bucket()+1, next)
					}
				}
			}
		},
	}
	stats, err := list.Run(context.Background(), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(stats.Items, "numbers can be reached")
	// Output:
	// 41 takes 6 steps
	// 66 numbers can be reached
}
