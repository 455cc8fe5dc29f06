package paper

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/leeway/leeway/bench/internal/paper/rival"
)

// A ledger mirrors a structure exactly. Items are numbered by position, from
// left to right, and a Fenwick tree counts those that are present.
type ledger struct {
	kind        rival.Kind
	items       []rival.Item
	present     []bool
	tree        []int32
	left, right int // the next positions to use
	size        int

	judged, total, worst int64
}

func newLedger(kind rival.Kind, puts int) *ledger {
	n := 2*puts + 2
	return &ledger{
		kind: kind, left: puts, right: puts + 1,
		items: make([]rival.Item, n), present: make([]bool, n), tree: make([]int32, n),
	}
}

func (l *ledger) mark(at int, change int32) {
	for l.present[at] = change > 0; at < len(l.tree); at += at & -at {
		l.tree[at] += change
	}
}

func (l *ledger) leftOf(at int) (n int) {
	for at--; at > 0; at &= at - 1 {
		n += int(l.tree[at])
	}
	return n
}

func (l *ledger) judge(distance int64) {
	distance = max(distance, -distance)
	l.judged, l.total, l.worst = l.judged+1, l.total+distance, max(l.worst, distance)
}

func (l *ledger) put(h rival.Handle, s side) {
	l.size++
	if l.kind == rival.Counter {
		l.judge(h.Put(s, nil) - int64(l.size))
		return
	}
	at := l.right
	if l.kind == rival.Deque && s == rival.Left {
		at = l.left
		l.left--
	} else {
		l.right++
	}
	l.items[at].ID = at
	l.mark(at, 1)
	h.Put(s, &l.items[at])
}

func (l *ledger) get(h rival.Handle, s side) error {
	it, n, ok := h.Get(s)
	switch {
	case !ok && l.size == 0:
		return nil
	case !ok:
		return fmt.Errorf("a get found nothing among %d items", l.size)
	case l.size == 0, l.kind != rival.Counter && !l.present[it.ID]:
		return errors.New("a get returned an item that was not there")
	}
	l.size--
	if l.kind == rival.Counter {
		l.judge(n - int64(l.size))
		return nil
	}
	l.mark(it.ID, -1)
	passed := l.leftOf(it.ID)
	if l.kind == rival.Stack || l.kind == rival.Deque && s == rival.Right {
		passed = l.size - passed
	}
	l.judge(int64(passed))
	return nil
}

// A rankError is how many items a get passed over, or how far a counter's
// estimate was from the count.
type rankError struct {
	Mean float64 `json:"mean"`
	Max  int64   `json:"max"`
}

// measureRank runs the load one whole operation at a time, each on a random
// thread's handle. The order of operations is then known, so the errors are
// exact, and one above the bound is a failure.
func measureRank(kind rival.Kind, cr crew, c config, prefill int) (rankError, error) {
	// Enough to go through the prefilled items, and several of the widest windows.
	ops := 2*prefill + 4*c.K
	l := newLedger(kind, prefill+ops)
	for i := range prefill {
		l.put(cr.handles[i%c.Threads], rival.Right)
	}
	l.judged, l.total = 0, 0
	turns, d := rand.New(rand.NewPCG(1, 2)), newDice(0, c.PutPercent)
	for range ops {
		h := cr.handles[turns.IntN(c.Threads)]
		if put, s := d.roll(); put {
			l.put(h, s)
		} else if err := l.get(h, s); err != nil {
			return rankError{}, err
		}
	}
	if cr.bound != unchecked && l.worst > int64(cr.bound) {
		return rankError{}, fmt.Errorf("a rank error of %d exceeds the bound, %d", l.worst, cr.bound)
	}
	return rankError{float64(l.total) / float64(max(1, l.judged)), l.worst}, nil
}
