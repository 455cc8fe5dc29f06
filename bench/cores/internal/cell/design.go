package cell

import (
	"fmt"

	"github.com/leeway/leeway/bench/cores/virtual"
	"github.com/leeway/leeway/numa"
	"github.com/leeway/leeway/pool"
)

// A Design is a way to run tasks, with a worker for each core.
type Design string

// The designs.
const (
	FIFO    Design = "fifo"
	LIFO    Design = "lifo"
	Strict  Design = "strict" // FIFO at k = 0
	Channel Design = "channel"
)

// Designs lists them all.
var Designs = []Design{FIFO, LIFO, Strict, Channel}

const (
	unboundedChannel = 1 << 20
	keyedChannel     = 1024
)

// build gives the trial a pool, or else channels and their workers.
func (t *trial) build(s Spec, load Load) (err error) {
	opts := []pool.Option{pool.WithWorkers(s.Cores), pool.WithTopology(topology(s.Cores))}
	if load.capacity > 0 {
		opts = append(opts, pool.WithCapacity(load.capacity))
	}
	switch s.Design {
	case FIFO:
		t.pool, err = pool.New(append(opts, pool.WithK(s.K))...)
	case LIFO:
		t.pool, err = pool.New(append(opts, pool.WithK(s.K), pool.WithPolicy(pool.LIFO))...)
	case Strict:
		t.pool, err = pool.New(append(opts, pool.WithK(0))...)
	case Channel:
		t.startChannels(load)
	default:
		err = fmt.Errorf("there is no design %q", s.Design)
	}
	return err
}

// startChannels makes one channel for all workers, or for a keyed load one for each.
func (t *trial) startChannels(load Load) {
	for i := range t.cores {
		switch {
		case load.keyed:
			t.channels = append(t.channels, t.newChannel(keyedChannel))
		case i == 0 && load.capacity > 0:
			t.channels = append(t.channels, t.newChannel(load.capacity))
		case i == 0:
			t.channels = append(t.channels, t.newChannel(unboundedChannel))
		}
		c := t.channels[len(t.channels)-1]
		t.spawn(func() {
			for {
				c.Receive()()
			}
		})
	}
}

func topology(cores int) *numa.Topology {
	t := &numa.Topology{Nodes: make([]numa.Node, (cores-1)/virtual.CoresPerNode+1)}
	for cpu := range cores {
		id := cpu / virtual.CoresPerNode
		t.Nodes[id].ID, t.Nodes[id].CPUs = id, append(t.Nodes[id].CPUs, cpu)
	}
	return t
}
