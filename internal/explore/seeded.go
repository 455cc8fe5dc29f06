package explore

import "math/rand/v2"

// Seeded tries so many random schedules, of three kinds in turn: threads by
// priority with a few demotions (PCT: Burckhardt and others, ASPLOS 2010),
// frequent switches, and frequent switches with long stalls.
func Seeded(runs int) Search {
	return func(s *searcher) {
		d := &dice{rng: rand.New(rand.NewPCG(s.seed(), 0)), length: 100}
		for i := 0; i < runs || s.spare(); i++ {
			if d.begin(i); !s.try(d) {
				return
			}
		}
	}
}

// dice makes random decisions. Of the runnable threads, those of the highest
// rank are eligible.
type dice struct {
	rng    *rand.Rand
	length int // of a typical run, in decisions

	clock    int
	ranks    []int // by thread
	ranked   bool  // ranks are PCT's priorities; otherwise, minus the end of a stall
	slips    int   // how many more times the running thread may be demoted or stalled
	slip     int   // that happens once in so many decisions
	burst    int   // it is switched out once in so many
	eligible []*Thread
}

func (d *dice) begin(run int) {
	d.length = max(8, (3*d.length+d.clock)/4)
	d.clock, d.ranks, d.ranked = 0, d.ranks[:0], run%3 == 0
	d.burst = 1 << (1 + d.rng.IntN(5))
	d.slips = [...]int{1 + d.rng.IntN(5), 0, 1 + d.rng.IntN(12)}[run%3]
	d.slip = 1 + d.length/(1+d.slips)
}

func (d *dice) value(n int) int { return d.rng.IntN(n) }

func (d *dice) rank(t *Thread) int {
	for len(d.ranks) <= t.id {
		d.ranks = append(d.ranks, 1+d.rng.IntN(1<<30))
	}
	if d.ranked {
		return d.ranks[t.id]
	}
	return min(d.ranks[t.id], -d.clock) // equal for all that are not stalled
}

func (d *dice) thread(runnable []*Thread, running *Thread) *Thread {
	d.clock++
	if running != nil && d.slips > 0 && d.rng.IntN(d.slip) == 0 {
		d.slips--
		d.rank(running)
		if d.ranks[running.id] = -d.clock; !d.ranked {
			d.ranks[running.id] -= 4 * d.length >> d.rng.IntN(6)
		}
	}
	top := d.rank(runnable[0])
	d.eligible = append(d.eligible[:0], runnable[0])
	for _, t := range runnable[1:] {
		switch rank := d.rank(t); {
		case rank > top:
			top, d.eligible = rank, append(d.eligible[:0], t)
		case rank == top:
			d.eligible = append(d.eligible, t)
		}
	}
	if d.eligible[0] == running && d.rng.IntN(d.burst) != 0 {
		return running
	}
	return d.eligible[d.rng.IntN(len(d.eligible))]
}
