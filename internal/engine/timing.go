package engine

import (
	"github.com/leeway/leeway/internal/atom"
	"github.com/leeway/leeway/internal/clock"
)

// timeEvery is how many items a worker runs for each that it times, unless they are slow.
const timeEvery = 256

// runAndTime runs an item, and now and then tells the ready-queue how long that took.
func (e *Engine[T]) runAndTime(w *Worker, item T) {
	if atom.Exploring || w.ItemsEnded() < w.timeAt && !e.queue.ItemsAreSlow() {
		e.run(w, item)
		return
	}
	w.timeAt = w.ItemsEnded() + timeEvery
	began := clock.Now()
	e.run(w, item)
	e.queue.ItemTook(clock.Now() - began)
}
