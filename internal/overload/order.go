package overload

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/clock"
	"github.com/leeway/leeway/internal/engine"
	"github.com/leeway/leeway/internal/list"
	"github.com/leeway/leeway/internal/task"
)

// An Order chooses which of its tasks starts next: the oldest of a level, or the newest while the
// pool is overloaded.
//
// Each of its tasks has one ticket on the ready-queue in place of its own item. A worker that takes
// a ticket starts the task that the order chooses, and the ticket's own task gets that one's ticket.
// So the ready-queue stays as it is: k still says when each ticket and each other item is taken, and
// neither kind can starve the other.
//
// A task from a backlog comes just as the one before it ends, and so would always be the newest when
// that one's worker looks. Whoever had the workers would keep them. So those tasks always go oldest
// first, and under overload they have every other start.
type Order struct {
	engine *task.Engine
	after  time.Duration // the wait at which the pool is overloaded
	// overloadedAt is when the oldest task will have waited so long. It is stored under the lock.
	overloadedAt atomic.Int64

	mu     atom.Mutex
	levels []level
	all    list.List[*Entry] // oldest first
	added  uint64
}

// A level is the tasks of one priority.
type level struct {
	direct, fromBacklog list.List[*Entry] // oldest first
	backlogsTurn        bool
}

// next chooses a task. There must be one.
func (l *level) next(overloaded bool) *Entry {
	fromBacklog := l.direct.Empty()
	switch {
	case fromBacklog || l.fromBacklog.Empty():
	case overloaded:
		fromBacklog, l.backlogsTurn = l.backlogsTurn, !l.backlogsTurn
	default:
		fromBacklog = l.fromBacklog.Front().number < l.direct.Front().number
	}
	switch {
	case fromBacklog:
		return l.fromBacklog.Front()
	case overloaded:
		return l.direct.Back()
	}
	return l.direct.Front()
}

// Never is the wait of an order that always starts the oldest.
const Never = time.Duration(math.MaxInt64)

// NewOrder returns an order that is overloaded while a task has been in it for as long as after.
func NewOrder(e *task.Engine, after time.Duration) *Order {
	o := &Order{engine: e, after: after, levels: make([]level, e.Levels())}
	o.overloadedAt.Store(int64(Never))
	return o
}

// An Entry is a task's position in an order, whose lock guards it.
type Entry struct {
	FromBacklog bool // set before Put

	record         *task.Record
	level          *level
	number         uint64
	overloadedAt   time.Duration
	ticket         *ticket // nil unless it is in the order
	inLevel, inAll list.Node[*Entry]
}

// A ticket is allocated apart from its entry, which a stale one must not keep alive.
type ticket struct {
	task.Record
	order *Order
	entry *Entry // nil once it is of no use
}

// Overloaded reports whether the newest task would start next.
func (o *Order) Overloaded() bool {
	if atom.Exploring { // which has no clock, and tries both
		return o.after != Never && atom.Stripe(2) == 1
	}
	at := time.Duration(o.overloadedAt.Load())
	return at != Never && clock.Now() >= at
}

// Put queues the task of r, as [engine.Engine.Put] would its item. Whoever claims r must call Remove.
func (o *Order) Put(e *Entry, r *task.Record, level int, isNew bool) bool {
	t := &ticket{order: o, entry: e}
	t.Set(t, nil)
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.engine.Put(level, t.Item(), isNew) {
		return false
	}
	e.record, e.level, e.number, e.ticket, e.overloadedAt = r, &o.levels[level], o.added, t, Never
	o.added++
	if o.after != Never {
		e.overloadedAt = clock.Add(clock.Now(), o.after)
	}
	if o.all.Empty() {
		o.overloadedAt.Store(int64(e.overloadedAt))
	}
	e.list().PushBack(&e.inLevel, e)
	o.all.PushBack(&e.inAll, e)
	return true
}

// Remove takes out a claimed task, if it is there, and makes one ticket stale. Under overload that
// is the newest task's. Otherwise no ticket might ever last until it is taken.
func (o *Order) Remove(e *Entry) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if e.ticket != nil {
		if o.Overloaded() {
			e.swapTickets(e.list().Back())
		}
		e.ticket.Claim()
		o.unlink(e)
	}
}

// Records returns those of the tasks, for a shutdown to drop.
func (o *Order) Records() (records []*task.Record) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for e := range o.all.All() {
		records = append(records, e.record)
	}
	return records
}

func (e *Entry) list() *list.List[*Entry] {
	if e.FromBacklog {
		return &e.level.fromBacklog
	}
	return &e.level.direct
}

func (e *Entry) swapTickets(other *Entry) {
	e.ticket, other.ticket = other.ticket, e.ticket
	e.ticket.entry, other.ticket.entry = e, other
}

func (o *Order) unlink(e *Entry) {
	wasOldest := o.all.Front() == e
	e.list().Remove(&e.inLevel)
	o.all.Remove(&e.inAll)
	e.ticket.entry, e.ticket = nil, nil
	switch {
	case o.all.Empty():
		o.overloadedAt.Store(int64(Never))
	case wasOldest:
		o.overloadedAt.Store(int64(o.all.Front().overloadedAt))
	}
}

// redeem claims the task that the order chooses for t, or returns nil.
func (t *ticket) redeem() task.Owner {
	o := t.order
	o.mu.Lock()
	defer o.mu.Unlock()
	if t.entry == nil {
		return nil
	}
	next := t.entry.level.next(o.Overloaded())
	t.entry.swapTickets(next)
	o.unlink(next)
	owner, _ := next.record.Claim()
	return owner
}

func (t *ticket) Run(w *engine.Worker, _ func() error) {
	if owner := t.redeem(); owner != nil {
		owner.Run(w, nil)
	}
}

func (t *ticket) Drop(err error) {
	if owner := t.redeem(); owner != nil {
		owner.Drop(err)
	}
}
