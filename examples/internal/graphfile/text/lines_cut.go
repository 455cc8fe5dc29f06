package text

import (
	"bytes"
	"io"
	"slices"
)

// Cut takes the next whole lines, about size bytes of them, and returns them in
// buf's memory. If they are the last, end says why: io.EOF, or an error.
func (l *Lines) Cut(buf []byte, size int) (text []byte, end error) {
	for text = buf[:0]; ; size = min(2*size, MaxLine+1) {
		text = l.extend(text, size)
		if l.afterCR && len(text) > 0 {
			if l.afterCR = false; text[0] == '\n' {
				text = slices.Delete(text, 0, 1)
			}
		}
		if l.pos == len(l.buf) && l.rerr != nil {
			return text, l.rerr
		}
		// A final CR may be half of a CRLF.
		if whole := bytes.LastIndexAny(bytes.TrimSuffix(text, []byte("\r")), "\r\n") + 1; whole > 0 {
			l.putBack(text[whole:])
			l.Number += CountLines(text[:whole])
			return text[:whole], nil
		}
		if size > MaxLine {
			return text, errLongLine
		}
	}
}

// extend appends to text until it has size bytes, or the input ends.
func (l *Lines) extend(text []byte, size int) []byte {
	buffered := min(size-len(text), len(l.buf)-l.pos)
	text = append(text, l.buf[l.pos:l.pos+buffered]...)
	l.pos += buffered
	for len(text) < size && l.rerr == nil {
		text = slices.Grow(text, size-len(text))
		var n int
		n, l.rerr = l.r.Read(text[len(text):size])
		text = text[:len(text)+n]
	}
	return text
}

// putBack returns the last bytes that extend took.
func (l *Lines) putBack(rest []byte) {
	if l.pos < len(l.buf) {
		l.pos -= len(rest)
	} else {
		l.buf, l.pos = append(l.buf[:0], rest...), 0
	}
}

// CountLines counts the line ends in text.
func CountLines(text []byte) int64 {
	n := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(text, []byte("\r\n"))
	}
	return int64(n)
}

// LinesIn goes through text that Cut returned, below the given number of lines.
func LinesIn(text []byte, above int64, end error) *Lines {
	if end == nil {
		end = io.EOF
	}
	return &Lines{buf: text, Number: above, rerr: end}
}

// Rest returns the lines of LinesIn that are unread.
func (l *Lines) Rest() []byte {
	if l.afterCR && l.pos < len(l.buf) && l.buf[l.pos] == '\n' {
		l.pos++
	}
	l.afterCR = false
	return l.buf[l.pos:]
}

// Pass takes the first line of Rest, given its size with its line end.
func (l *Lines) Pass(size int) { l.pos, l.Number = l.pos+size, l.Number+1 }
