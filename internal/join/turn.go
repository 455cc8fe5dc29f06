package join

// A Turn is a running task's right to a seat, which others can use while it waits. Its methods are
// called with no lock held, in pairs that may nest.
type Turn interface {
	Lend()
	// TakeBack must not block.
	TakeBack()
}

// WithTurn runs f, which is a task that has t.
func (c *Caller) WithTurn(t Turn, f func()) {
	c.turns = append(c.turns, t)
	defer func() {
		last := len(c.turns) - 1
		c.turns[last], c.turns = nil, c.turns[:last]
	}()
	f()
}

// WithTurnsLent runs f, in which the caller blocks.
func (c *Caller) WithTurnsLent(f func()) {
	c.setTurnsLent(true)
	defer c.setTurnsLent(false)
	f()
}

// lendTurns is for the start and the end of a wait in j, whose lock it releases meanwhile.
func (c *Caller) lendTurns(j *Join, lend bool) {
	if len(c.turns) > 0 {
		j.Mu.Unlock()
		c.setTurnsLent(lend)
		j.Mu.Lock()
	}
}

func (c *Caller) setTurnsLent(lent bool) {
	for _, t := range c.turns {
		if lent {
			t.Lend()
		} else {
			t.TakeBack()
		}
	}
}
