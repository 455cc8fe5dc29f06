package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"
)

// The limits on a line, and on what detection looks at.
const (
	MaxLine        = 64 << 20    // bytes in a line, or in a quoted field of several lines
	maxHeld        = 5 * MaxLine // bytes that detection may have to keep
	SampleRows     = 200         // rows that detection looks at
	LongSampleRows = 2000        // rows that the choice of columns looks at
	sampleSize     = 4 << 20     // bytes after which a few rows are sample enough
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLine>>20)

// Lines splits text at LF, CRLF or a lone CR, without allocating per line.
type Lines struct {
	r    io.Reader
	buf  []byte
	pos  int   // buf[pos:] is unread
	rerr error // from r; due once buf is used up
	hold bool  // keep what was read, for Rewind

	Number  int64 // of the line that Next returned last
	Unended bool  // that line had no line end
	Ended   bool  // Next has found that no line is left
	afterCR bool

	Err     error // why Next stopped, if not at the end of the text
	errLine int64
}

// NewLines returns the lines of r.
func NewLines(r io.Reader) *Lines {
	return &Lines{r: r, buf: make([]byte, 0, 64<<10), hold: true}
}

// Rewind goes back to the first line. It works until Release is called.
func (l *Lines) Rewind() { l.pos, l.Number, l.Ended, l.afterCR = 0, 0, false, false }

// Release lets go of the lines that have been read.
func (l *Lines) Release() { l.hold = false }

// SkipTo passes over the lines down to the given one.
func (l *Lines) SkipTo(number int64) {
	for ok := true; ok && l.Number < number; {
		_, ok = l.Next()
	}
}

// Next returns the next line, which is valid until the next call. A line that
// an input error cut short is never returned.
func (l *Lines) Next() ([]byte, bool) {
	for scanned := 0; l.Err == nil; l.fill() {
		if l.afterCR && l.pos < len(l.buf) {
			l.afterCR = false
			if l.buf[l.pos] == '\n' {
				l.pos++
			}
		}
		rest := l.buf[l.pos:]
		for ; scanned < len(rest); scanned++ {
			switch c := rest[scanned]; {
			case c >= ' ':
			case c == '\n' || c == '\r':
				l.afterCR = c == '\r'
				return l.take(scanned, 1), true
			case c == 0:
				return l.fail(errors.New("a NUL byte: the file is binary data or damaged"))
			case c == 0x1b:
				return l.fail(errors.New("an escape character: the file has terminal colour codes in it, or is binary data"))
			}
		}
		switch {
		case scanned > MaxLine:
			return l.fail(errLongLine)
		case l.rerr == nil:
		case !errors.Is(l.rerr, io.EOF):
			return l.fail(l.rerr)
		case scanned == 0:
			l.Ended = true
			return nil, false
		default:
			return bytes.TrimSuffix(l.take(scanned, 0), []byte("\x1a")), true // DOS's end-of-file mark
		}
	}
	return nil, false
}

func (l *Lines) take(length, lineEnd int) []byte {
	line := l.buf[l.pos : l.pos+length]
	l.pos += length + lineEnd
	l.Number++
	l.Unended = lineEnd == 0
	// Joined files have byte-order marks past the first line too.
	for length > 0 && HasAt(line, 0, "\ufeff") {
		line = line[len("\ufeff"):]
	}
	return line
}

func (l *Lines) fail(err error) ([]byte, bool) {
	l.Err, l.errLine = err, l.Number+1
	return nil, false
}

func (l *Lines) fill() {
	if !l.hold && l.pos > 0 {
		l.buf = l.buf[:copy(l.buf, l.buf[l.pos:])]
		l.pos = 0
	}
	if l.hold && l.pos > maxHeld {
		l.rerr = fmt.Errorf("the first %d MiB hold too few edges to be a graph", maxHeld>>20)
		return
	}
	if len(l.buf) == cap(l.buf) {
		size := len(l.buf) + min(len(l.buf), max(l.pos, MaxLine/4))
		l.buf = append(make([]byte, 0, size), l.buf...)
	}
	var n int
	n, l.rerr = l.r.Read(l.buf[len(l.buf):cap(l.buf)])
	l.buf = l.buf[:len(l.buf)+n]
}

// Line is a line from the top of the file.
type Line struct {
	Number int64
	Text   []byte
}

// Peek returns the first lines that are not blank, up to the given number of
// rows, and rewinds. Comments do not count as rows; the first few are kept.
func (l *Lines) Peek(rows int) []Line {
	defer l.Rewind()
	var head []Line
	for kept, comments := 0, 0; kept < rows && !l.Sampled(kept); {
		line, ok := l.Next()
		if !ok {
			break
		}
		text := Trim(line)
		if len(text) == 0 {
			continue
		}
		if !IsComment(text) {
			kept++
		} else if comments++; comments > rows {
			continue
		}
		head = append(head, Line{l.Number, text}) // while hold is set, buf is never overwritten
	}
	return head
}

// Sampled says that a sample of so many rows is already large in bytes.
func (l *Lines) Sampled(rows int) bool { return rows >= 4 && l.pos > sampleSize }

// IsComment takes a line without leading blanks. A code fence counts too.
func IsComment(line []byte) bool {
	if len(line) == 0 || line[0]-'0' <= 9 {
		return false
	}
	return line[0] == '#' && !IsSpreadsheetError(line) || line[0] == '%' || HasAt(line, 0, "// ") || HasAt(line, 0, "```")
}

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"}

// IsSpreadsheetError says whether text starts with what a failed formula leaves.
func IsSpreadsheetError(text []byte) bool {
	return HasAt(text, 0, "#") && slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return HasAt(text, 0, e) })
}

// Trim drops blanks from both ends, invisible ones too.
func Trim(b []byte) []byte {
	if n := len(b); n == 0 || isGraphicASCII(b[0]) && isGraphicASCII(b[n-1]) {
		return b
	}
	return bytes.TrimFunc(b, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

func isGraphicASCII(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
