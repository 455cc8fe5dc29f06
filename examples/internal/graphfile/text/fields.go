package text

import (
	"bytes"
	"errors"
)

// MaxFields is the number of columns that are looked at; the rest are ignored.
const MaxFields = 1 << 16

var (
	errOpenQuote = errors.New("a quote opens here and never closes properly: the file is cut off, or the quote is stray")
	errOpenData  = errors.New("the data column has no closing }: the line is cut off")
)

// Splitter cuts rows into fields. Unlike encoding/csv it takes runs of blanks
// as a separator, knows NetworkX's columns, and allocates nothing per row.
type Splitter struct {
	Sep    byte   // ' ' stands for any run of blanks
	More   *Lines // continues a quoted field; may be nil
	List   bool   // every field is a vertex, and there may be any number
	fields [][]byte
	text   []byte // backs the fields that had to be copied
}

// Split returns the row's fields, trimmed and unquoted, without the empty ones
// at the end. They are valid until the next call to Split or to More.Next.
func (s *Splitter) Split(line []byte) ([][]byte, error) {
	s.fields, s.text = s.fields[:0], s.text[:0]
	used, copied := 0, 0
	for {
		if line = s.skipBlanks(line); len(line) == 0 || len(s.fields) == MaxFields && !s.List {
			return s.fields[:used], nil
		}
		var field []byte
		end := 0 // of the part of the field in which separators do not count
		switch c := line[0]; {
		case c == '"':
			// A field of several lines outlives the buffer that the earlier ones are in.
			for ; copied < len(s.fields); copied++ {
				s.fields[copied] = s.keep(s.fields[copied])
			}
			var err error
			if field, line, err = s.quoted(line); err != nil {
				return nil, err
			}
			copied++
		case c == '#' && s.Sep == ' ' && (len(s.fields) >= 2 || len(s.fields) == 1 && HasAt(line, 0, "# ") && (s.List || IsInteger(s.fields[0]))):
			return s.fields[:used], nil
		case c == '-' && s.Sep == ' ' && len(s.fields) == 1 && (HasAt(line, 0, "-> ") || HasAt(line, 0, "-- ")):
			line = line[len("-> "):] // an arrow between the ends
			continue
		case c == '{' && len(s.fields) >= 2 && IsData(line):
			if end = bytes.LastIndexByte(line, '}'); end < 0 {
				return nil, errOpenData
			}
			field, line = s.plain(line, end)
		case c == '(' && s.Sep == ' ' && (len(s.fields) < 2 || s.List): // a tuple as a vertex
			end = max(0, bytes.IndexByte(line, ')'))
			fallthrough
		default:
			field, line = s.plain(line, end)
		}
		if s.fields = append(s.fields, field); len(field) > 0 {
			used = len(s.fields)
		}
	}
}

func (s *Splitter) skipBlanks(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.Sep != '\t') {
		line = line[1:]
	}
	return line
}

// plain cuts at the first separator from line[end] on.
func (s *Splitter) plain(line []byte, end int) (field, rest []byte) {
	sep, other := s.Sep, s.Sep
	if sep == ' ' {
		other = '\t'
	}
	for end < len(line) && line[end] != sep && line[end] != other {
		end++
	}
	field = Trim(line[:end])
	if n := len(field); n > 2 && field[0] == '\'' && field[n-1] == '\'' {
		field = Trim(field[1 : n-1])
	}
	return field, line[min(end+1, len(line)):]
}

func (s *Splitter) keep(field []byte) []byte {
	s.text = append(s.text, field...)
	return s.text[len(s.text)-len(field):]
}

// quoted cuts a field that starts with a quote, and copies it.
func (s *Splitter) quoted(line []byte) (field, rest []byte, err error) {
	start, oneLine := len(s.text), true
	for rest = line[1:]; ; {
		part, after, closed := bytes.Cut(rest, []byte{'"'})
		s.text, rest = append(s.text, part...), after
		if !closed {
			if s.More == nil || len(s.text) > MaxLine {
				return nil, nil, errOpenQuote
			}
			var ok bool
			if rest, ok = s.More.Next(); !ok {
				return nil, nil, errOpenQuote
			}
			s.text, oneLine = append(s.text, '\n'), false
		} else if HasAt(rest, 0, `"`) {
			s.text, rest = append(s.text, '"'), rest[1:]
		} else {
			break
		}
	}
	tail, after := s.plain(rest, 0)
	switch {
	case len(tail) == 0:
		return Trim(s.text[start:]), after, nil
	case oneLine: // the quotes are part of the text, as in: "Doc" Brown
		field, rest = s.plain(line, len(line)-len(rest))
		return s.keep(field), rest, nil
	default:
		return nil, nil, errOpenQuote
	}
}

// Words splits a line of a header at blanks, in lower case.
func Words(line []byte) []string {
	var out []string
	for word := range bytes.FieldsSeq(line) {
		if out = append(out, string(bytes.ToLower(word))); len(out) == 8 { // more than any header has
			break
		}
	}
	return out
}

// SplitAtColon splits a row such as "1: 2 3", "1: 2, 3" or "1: [2, 3]".
func (s *Splitter) SplitAtColon(line []byte) (fields [][]byte, ok bool) {
	vertex, rest, found := bytes.Cut(line, []byte(":"))
	if vertex = Trim(vertex); !found || len(vertex) == 0 || bytes.Contains(rest, []byte(":")) {
		return nil, len(Trim(line)) == 0
	}
	s.fields = append(s.fields[:0], vertex)
	for field := range bytes.FieldsFuncSeq(rest, func(r rune) bool { return r == ' ' || r == '\t' || r == ',' || r == '[' || r == ']' }) {
		if field = Trim(field); len(field) > 0 {
			s.fields = append(s.fields, field)
		}
	}
	return s.fields, true
}
