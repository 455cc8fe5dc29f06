package virtual

// A Chan follows the runtime's buffered channel: counts on one line, the lock on the next, and a
// ring.
type Chan[T any] struct {
	head, count        int
	ring               []T
	site               Site
	_                  [22]byte
	lock               threadLock
	receivers, senders []*waiter[T]
	_                  [48]byte
}

type waiter[T any] struct {
	*goroutine
	value T
}

// NewChan returns a channel with room for size values, which must be positive.
func NewChan[T any](size int) *Chan[T] { return &Chan[T]{ring: make([]T, size), site: channelSite} }

// NewSignal returns the channel behind an atom.Signal.
func NewSignal() *Chan[struct{}] { return &Chan[struct{}]{ring: make([]struct{}, 1), site: signalSite} }

// useSlot charges for a change to the ring and the counts. A signal's ring takes no memory.
func (c *Chan[T]) useSlot(i int) *T {
	slot := &c.ring[i%len(c.ring)]
	if c.site != signalSite {
		Write(slot, c.site)
	}
	Write(&c.count, c.site)
	return slot
}

func (c *Chan[T]) begin() {
	running.now += channelCost
	c.lock.lock(c.site)
	Read(&c.count, c.site)
}

// Send blocks while c is full.
func (c *Chan[T]) Send(v T) {
	if !c.TrySend(v) {
		c.senders = append(c.senders, &waiter[T]{running.current, v})
		park()
	}
}

// TrySend reports false if c is full.
func (c *Chan[T]) TrySend(v T) (sent bool) {
	c.begin()
	if len(c.receivers) > 0 {
		w := Write(popFront(&c.receivers), c.site)
		w.value = v
		c.lock.unlock(c.site)
		ready(w.goroutine)
		return true
	}
	if sent = c.count < len(c.ring); sent {
		*c.useSlot(c.head + c.count) = v
		c.count++
	}
	c.lock.unlock(c.site)
	return sent
}

// Receive blocks while c is empty.
func (c *Chan[T]) Receive() T {
	if c.begin(); c.count == 0 {
		w := Write(&waiter[T]{goroutine: running.current}, c.site)
		Write(&c.count, c.site)
		c.lock.unlock(c.site)
		c.receivers = append(c.receivers, w)
		park()
		return w.value
	}
	slot := c.useSlot(c.head)
	v := *slot
	c.head = (c.head + 1) % len(c.ring)
	if len(c.senders) == 0 {
		c.count--
		c.lock.unlock(c.site)
		return v
	}
	w := Write(popFront(&c.senders), c.site)
	*slot = w.value
	c.lock.unlock(c.site)
	ready(w.goroutine)
	return v
}
