package pool_test

import (
	"context"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/leeway/leeway/pool"
)

func TestIdleKeysKeepAFixedAmountOfMemory(t *testing.T) {
	usualCollections(t)
	const keys, mostKept = 10_000, 1 << 20
	each(t, inRealTime, map[string]int{"short names": 0, "longer names": 120, "long names": 1000}, func(r testRun, length int) {
		p, before := r.pool(2), heapInUse()
		for burst := range 2 {
			p.Pause() // so all of them are in use at once
			for i := range keys {
				key := strings.Repeat("k", length) + strconv.Itoa(burst*keys+i)
				if r.ok(p.SubmitKeyed(key, nothing)); i%2 == 0 {
					r.ok(p.SubmitKeyed(key, nothing))
				}
			}
			p.Resume()
			p.Wait()
		}
		r.grewAtMost(before, mostKept)
	})
}

// The keys go idle all the time, and there are more of them than are cached.
func TestKeysKeepTheirOrderWhileTheyComeAndGoAndStartsAreCancelled(t *testing.T) {
	inRealTime(t, func(r testRun) {
		const submitters, keysEach = 3, 1000
		p := r.pool(3)
		var (
			wg                      sync.WaitGroup
			plain, started, offered counter
		)
		for s := range uint64(submitters) {
			wg.Go(func() {
				random := rand.New(rand.NewPCG(s, 0))
				last := make([]int, keysEach) // unguarded, as a key's tasks run one at a time
				for turn := 1; turn <= lessUnderRace(8000); turn++ {
					n := random.IntN(pick(random, 2, keysEach))
					key := strconv.Itoa(int(s)*keysEach + n)
					task := func() {
						if started.task(); last[n] >= turn {
							r.Errorf("a key's task %d ran after its task %d", turn, last[n])
						}
						last[n] = turn
					}
					if offered.task(); random.IntN(4) != 0 {
						plain.task()
						r.ok(p.SubmitKeyed(key, func() { task(); plain.Add(-1) }))
						continue
					}
					ctx, cancel := context.WithCancel(r.Context())
					wait := waitFor(start(ctx, p, task, pool.Key(key)))
					if random.IntN(4) == 0 {
						offered.task()
						r.inside(p, func() { started.task(); r.ok(wait.forever()) })
					}
					cancel()
				}
			})
		}
		wg.Wait()
		p.Wait()
		equal(r, "functions that never ran", plain.Load(), 0)
		all, ran := uint64(offered.Load()), uint64(started.Load())
		r.atRest(p, totals{submitted: all, completed: ran, dropped: all - ran})
	})
}
