package paper

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/bench/internal/paper/rival"
	"github.com/leeway/leeway/internal/plan"
	"github.com/leeway/leeway/numa"
)

// A bench is the machine, and how much work a measurement gets on it.
type bench struct {
	topology *numa.Topology
	cpus     int
	prefill  int // items put before a measurement, so that gets seldom find nothing
	trial    time.Duration
	unpinned atomic.Bool // some thread could not be pinned
}

// dice chooses a thread's operations, by xorshift.
type dice struct{ state, putBelow uint64 }

func newDice(seed, putPercent int) dice {
	return dice{uint64(seed+1) * 0x9e3779b97f4a7c15, uint64(putPercent) << 32 / 100}
}

func (d *dice) roll() (put bool, s side) {
	d.state ^= d.state << 13
	d.state ^= d.state >> 7
	d.state ^= d.state << 17
	return d.state>>32 < d.putBelow, side(d.state & 1)
}

// A crew is a new structure, with a handle and a seat for each thread.
type crew struct {
	instance
	handles []rival.Handle
	seats   []plan.Seat
}

// muster also sets GOMAXPROCS to the number of threads: each then has a thread
// of the system, and twod takes the shape that it would on such a machine.
func (b *bench) muster(d *design, c config) (crew, error) {
	runtime.GOMAXPROCS(c.Threads)
	p, err := plan.New(b.topology, c.Threads)
	if err != nil {
		return crew{}, err
	}
	in, err := d.build(c)
	if err != nil {
		return crew{}, err
	}
	cr := crew{instance: in}
	for i := range c.Threads {
		h, seat := in.handle(i), p.Seats[i%len(p.Seats)]
		if f, ok := h.(follower); ok && p.Nodes > 1 {
			f.Follow(seat.Route)
		}
		cr.handles, cr.seats = append(cr.handles, h), append(cr.seats, seat)
	}
	return cr, nil
}

// A stint is what one thread did in a trial.
type stint struct {
	puts, gets int // gets counts only those that found an item
	end        time.Time
	err        error
}

func work(h rival.Handle, d dice, deadline time.Time) (s stint) {
	const betweenClockReads = 128
	it := new(rival.Item)
	for ; s.end.Before(deadline); s.end = time.Now() {
		for range betweenClockReads {
			if put, side := d.roll(); put {
				h.Put(side, it)
				s.puts++
			} else if _, _, ok := h.Get(side); ok {
				s.gets++
			}
		}
	}
	return s
}

// throughput times one trial, and returns millions of operations a second.
// Round 0 also checks that the structure holds what was put and not got.
//
// The collector runs between trials only. A trial is too short to average its
// cycles, and the paper's designs have a cheap allocator of their own.
func (b *bench) throughput(d *design, c config, round int) (float64, error) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	cr, err := b.muster(d, c)
	if err != nil {
		return 0, err
	}
	for i, it := 0, new(rival.Item); i < b.prefill; i++ {
		cr.handles[i%c.Threads].Put(rival.Right, it)
	}
	length := b.trial
	if c.Threads > b.cpus {
		length *= 2 // several time slices each
	}
	var (
		wg      sync.WaitGroup
		arrived atomic.Int32
		start   atomic.Pointer[time.Time]
		stints  = make([]stint, c.Threads)
	)
	for i, h := range cr.handles {
		wg.Go(func() {
			pin, err := numa.Pin([]int{cr.seats[i].CPU})
			if err != nil {
				b.unpinned.Store(true)
			}
			if int(arrived.Add(1)) == c.Threads {
				now := time.Now()
				start.Store(&now)
			}
			for start.Load() == nil {
				continue
			}
			stints[i] = work(h, newDice(round*c.Threads+i, c.PutPercent), start.Load().Add(length))
			stints[i].err = pin.Unpin()
		})
	}
	wg.Wait()
	ops, held := 0, b.prefill
	for _, s := range stints {
		ops, held = ops+s.puts+s.gets, held+s.puts-s.gets
		length, err = max(length, s.end.Sub(*start.Load())), errors.Join(err, s.err)
	}
	if round == 0 {
		err = errors.Join(err, drain(cr.handles, held))
	}
	return float64(ops) / length.Seconds() / 1e6, err
}

func drain(handles []rival.Handle, want int) error {
	for got := 0; got <= want; got++ {
		if _, _, ok := handles[got%len(handles)].Get(rival.Left); ok {
			continue
		}
		if got < want {
			return fmt.Errorf("%d of the %d items left were lost", want-got, want)
		}
		return nil
	}
	return fmt.Errorf("it gave more than the %d items left", want)
}
