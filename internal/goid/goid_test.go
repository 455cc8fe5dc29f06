package goid

import (
	"runtime"
	"sync"
	"testing"
)

func deep(n int) ID {
	if n == 0 {
		runtime.Gosched()
		return Current()
	}
	return deep(n - 1)
}

func TestLiveGoroutinesKeepDistinctIDs(t *testing.T) {
	ids := make([]ID, 100)
	var started, exited sync.WaitGroup
	started.Add(len(ids))
	for i := range ids {
		exited.Go(func() {
			ids[i] = Current()
			started.Done()
			started.Wait()
			if id := deep(2000); id != ids[i] {
				t.Errorf("ID went from %d to %d as the stack grew", ids[i], id)
			}
		})
	}
	exited.Wait()
	seen := map[ID]bool{Current(): true}
	for _, id := range ids {
		if seen[id] {
			t.Fatalf("two goroutines have ID %d", id)
		}
		seen[id] = true
	}
}
