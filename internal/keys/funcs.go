package keys

// A funcList is the plain functions of a key's backlog. One goroutine may push while another pops,
// with no lock between them, as long as the second has learnt that there is something to pop.
type funcList struct {
	head   *chunk // the popper's, once the first push has set it
	popped uint64
	tail   *chunk // the pusher's
	pushed uint64
}

// A chunk fills one cache line.
type chunk struct {
	funcs [chunkSize]func()
	next  *chunk
}

const chunkSize = 7

func (l *funcList) push(fn func()) {
	i := l.pushed % chunkSize
	if l.tail == nil {
		l.tail = new(chunk)
		l.head = l.tail
	} else if i == 0 {
		l.tail.next = new(chunk)
		l.tail = l.tail.next
	}
	l.tail.funcs[i] = fn
	l.pushed++
}

func (l *funcList) pop() (fn func()) {
	i := l.popped % chunkSize
	if i == 0 && l.popped > 0 {
		l.head = l.head.next
	}
	fn, l.head.funcs[i] = l.head.funcs[i], nil
	l.popped++
	return fn
}
