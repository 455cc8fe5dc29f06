package pool_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/leeway/leeway/pool"
)

// A recursion forks at every step, and needs no cut-off.
func ExampleRecurse() {
	p, _ := pool.New()
	fib := func(f *pool.Fork[int, int], n int) int {
		if n < 2 {
			return n
		}
		a, b := f.Both(n-1, n-2)
		return a + b
	}
	fmt.Println(pool.Recurse(context.Background(), p, 25, fib))
	_ = p.Close()
	// Output: 75025 <nil>
}

func ExampleFork_All() {
	type folder struct {
		bytes   int
		folders []*folder
	}
	size := func(f *pool.Fork[*folder, int], in *folder) int {
		sizes := make([]int, len(in.folders))
		f.All(in.folders, sizes)
		total := in.bytes
		for _, n := range sizes {
			total += n
		}
		return total
	}
	p, _ := pool.New()
	root := &folder{1, []*folder{{bytes: 20}, {300, []*folder{{bytes: 4000}}}, {bytes: 50000}}}
	fmt.Println(pool.Recurse(context.Background(), p, root, size))
	_ = p.Close()
	// Output: 54321 <nil>
}

func ExampleFork_Fail() {
	sum := func(f *pool.Fork[[]int, int], prices []int) int {
		if len(prices) > 1 {
			a, b := f.Both(prices[:len(prices)/2], prices[len(prices)/2:])
			return a + b
		}
		if prices[0] < 0 {
			f.Fail(errors.New("a price is negative"))
		}
		return prices[0]
	}
	p, _ := pool.New()
	fmt.Println(pool.Recurse(context.Background(), p, []int{5, 8, -1, 3}, sum))
	_ = p.Close()
	// Output: 0 a price is negative
}

func ExampleFor() {
	p, _ := pool.New()
	squares := make([]int, 100_000)
	err := pool.For(context.Background(), p, len(squares), func(_ context.Context, lo, hi int) error {
		for i := lo; i < hi; i++ {
			squares[i] = i * i
		}
		return nil
	})
	fmt.Println(squares[:5], err)
	_ = p.Close()
	// Output: [0 1 4 9 16] <nil>
}
