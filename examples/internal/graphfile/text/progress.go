package text

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	progressDelay    = time.Second // a shorter read shows nothing
	progressInterval = 200 * time.Millisecond
)

// WithProgress returns a reader of r that shows on out how far a long read has come,
// if out is a terminal, and a function that erases that.
func WithProgress(r io.Reader, name string, out io.Writer) (_ io.Reader, erase func()) {
	if !isTerminal(out) {
		return r, func() {}
	}
	p := newProgress(r, name, out)
	return p, p.erase
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// progress is a reader that keeps one line on a terminal up to date.
type progress struct {
	r          io.Reader
	out        io.Writer
	name       string
	done, size int64 // bytes; size is 0 when unknown
	due        time.Time
	width      int // of the line on show
}

func newProgress(r io.Reader, name string, out io.Writer) *progress {
	p := &progress{r: r, out: out, name: filepath.Base(name), due: time.Now().Add(progressDelay)}
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			p.size = info.Size()
		}
	}
	return p
}

func (p *progress) Read(b []byte) (int, error) {
	n, err := p.r.Read(b)
	p.done += int64(n)
	if now := time.Now(); !now.Before(p.due) {
		p.due = now.Add(progressInterval)
		// The name is cut so that the line does not wrap, which would defeat \r.
		line := fmt.Sprintf("reading %.40s: %d MB", p.name, p.done/1e6)
		if p.size > 0 {
			line += fmt.Sprintf(" (%d%%)", 100*p.done/p.size)
		}
		p.width = max(p.width, len(line))
		fmt.Fprint(p.out, "\r", line)
	}
	return n, err
}

func (p *progress) erase() {
	if p.width > 0 {
		fmt.Fprint(p.out, "\r", strings.Repeat(" ", p.width), "\r")
	}
}
