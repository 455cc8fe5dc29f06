package pool

import (
	"slices"

	"github.com/leeway/leeway/internal/task"
)

// A taskList holds a group's unclaimed tasks, oldest first. It allocates their
// records in blocks, apart from the group, which stale items must not keep alive.
type taskList struct {
	older   [][]task.Record
	newest  []task.Record // with room to grow
	pruneAt int
	size    int // of the last block made
}

const minBlock, maxBlock = 8, 128

// next returns a blank record, which is not in the list until keep is called.
func (l *taskList) next() *task.Record {
	if len(l.newest) == cap(l.newest) {
		l.grow()
	}
	return &l.newest[:len(l.newest)+1][len(l.newest)]
}

func (l *taskList) keep() { l.newest = l.newest[:len(l.newest)+1] }

// grow adds a block, and now and then lets go of those whose tasks have all been
// claimed, so that a long-lived group keeps only what is queued.
func (l *taskList) grow() {
	if rest := skipClaimed(l.newest); len(rest) > 0 {
		l.older = append(l.older, rest)
	}
	if len(l.older) > l.pruneAt {
		l.older = slices.DeleteFunc(l.older, func(b []task.Record) bool { return len(skipClaimed(b)) == 0 })
		l.pruneAt = 2*len(l.older) + 4
	}
	l.size = min(max(2*l.size, minBlock), maxBlock)
	l.newest = make([]task.Record, 0, l.size)
}

func skipClaimed(b []task.Record) []task.Record {
	for len(b) > 0 && b[0].Claimed() {
		b = b[1:]
	}
	return b
}

// oldest returns the first unclaimed task, or nil.
func (l *taskList) oldest() *task.Record {
	for len(l.older) > 0 {
		l.older[0] = skipClaimed(l.older[0])
		if len(l.older[0]) > 0 {
			return &l.older[0][0]
		}
		l.older[0], l.older = nil, l.older[1:]
	}
	l.newest = skipClaimed(l.newest)
	if len(l.newest) > 0 {
		return &l.newest[0]
	}
	return nil
}
