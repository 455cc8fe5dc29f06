package pool_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/leeway/leeway/pool"
)

func ExamplePool_Group() {
	p, _ := pool.New(pool.WithWorkers(2))
	g, ctx := p.Group(context.Background())
	g.Go(func() error {
		<-ctx.Done() // the other task's error ends this
		return ctx.Err()
	})
	g.Go(func() error { return errors.New("disk full") })
	fmt.Println(g.Wait())
	_ = p.Close()
	// Output: disk full
}

// A task may wait for a future of its own pool, even on one worker.
func ExampleAsync() {
	p, _ := pool.New(pool.WithWorkers(1))
	var fib func(n int) (int, error)
	fib = func(n int) (int, error) {
		if n < 2 {
			return n, nil
		}
		f := pool.Async(p, func() (int, error) { return fib(n - 1) })
		b, errB := fib(n - 2)
		a, errA := f.Wait()
		return a + b, errors.Join(errA, errB)
	}
	fmt.Println(fib(15))
	_ = p.Close()
	// Output: 610 <nil>
}

func ExampleForEach() {
	p, _ := pool.New()
	err := pool.ForEach(context.Background(), p, []string{"1", "two", "3"}, func(_ context.Context, s string) error {
		_, err := strconv.Atoi(s)
		return err
	})
	fmt.Println(err)
	_ = p.Close()
	// Output: strconv.Atoi: parsing "two": invalid syntax
}

func ExampleMap() {
	p, _ := pool.New()
	fmt.Println(pool.Map(context.Background(), p, []string{"3", "1", "2"}, func(_ context.Context, s string) (int, error) {
		return strconv.Atoi(s)
	}))
	_ = p.Close()
	// Output: [3 1 2] <nil>
}
