package ids

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// A Batch holds the ends of a chunk's edges, until they get their labels.
type Batch struct {
	Ends              []uint64  // two for each edge: a number, or the hash of a name
	names             []nameUse // the ends that are names, in order
	nameText, scratch []byte
	size              int // of the chunk's text
}

// Reset empties the list for a chunk.
func (b *Batch) Reset(chunk []byte) {
	b.Ends, b.names, b.nameText, b.size = b.Ends[:0], b.names[:0], b.nameText[:0], len(chunk)
	if cap(b.Ends) == 0 { // room for an edge on each line saves growing step by step
		b.Ends = make([]uint64, 0, min(int(text.CountLines(chunk))*9/4+2, len(chunk)/2))
	}
}

// A nameUse is one of a chunk's ends that is a name.
type nameUse struct {
	line int64
	end  int32 // its place in the chunk's ends
	// The chunk's nameText has the name from start to stop. If it was written with
	// odd blanks, it has that spelling just before, from written on.
	written, start, stop int32
}

const codePageNote = "the text is not UTF-8, so it is read as Windows-1252 (%s); save it as UTF-8 if that looks wrong"

// AddVertex adds an end that may be a number or a name, and says whether it is a
// word, as opposed to an integer in any notation.
func (b *Batch) AddVertex(c *text.Cursor, id []byte) (isWord bool, err error) {
	if n, ok := text.ParseDigits(id); ok && (id[0] != '0' || len(id) == 1) {
		b.Ends = append(b.Ends, n)
		return false, nil
	}
	written := len(b.nameText)
	if slices.ContainsFunc(id, func(c byte) bool { return c >= utf8.RuneSelf }) {
		var wasUTF8 bool
		b.scratch, wasUTF8 = text.NormalName(b.scratch[:0], id)
		if id = text.Trim(b.scratch); bytes.ContainsFunc(id, func(r rune) bool { return text.PlainBlank(r) != r }) {
			b.nameText, id = append(b.nameText, id...), b.scratch[:0]
			for _, r := range string(b.nameText[written:]) {
				if r = text.PlainBlank(r); r >= 0 {
					id = utf8.AppendRune(id, r)
				}
			}
			id = text.Trim(id)
		}
		if len(id) == 0 { // a code page's no-break space is a blank only now
			return false, c.ErrorAt(c.Line, "a vertex is blank")
		}
		if !wasUTF8 && !c.Noted(codePageNote) {
			c.Note(c.Line, codePageNote, text.Show(id))
		}
	}
	// Leading zeros make a name, so that a postcode comes out as it went in.
	if n, ok := text.ParseWhole(id); ok && (id[0] != '0' || len(id) == 1 || id[1]-'0' > 9) {
		// Spreadsheets shorten numbers from 12 digits on, and floats lose them past 2^53.
		if at := bytes.IndexAny(id, "eE"); at >= 0 && n >= 1e11 && at < 16 || n > 1<<53 {
			return false, c.ErrorAt(c.Line, "the id %s has been rounded, so different vertices may have merged; export the ids as text", text.Show(id))
		}
		b.Ends = append(b.Ends, n)
		return false, nil
	}
	if cap(b.names) == 0 {
		b.names, b.nameText = make([]nameUse, 0, cap(b.Ends)), slices.Grow(b.nameText, b.size)
	}
	start := len(b.nameText)
	b.nameText = append(b.nameText, id...)
	b.names = append(b.names, nameUse{c.Line, int32(len(b.Ends)), int32(written), int32(start), int32(len(b.nameText))})
	b.Ends = append(b.Ends, hashName(id))
	return !text.IsInteger(id), nil
}

// RepeatEnd adds an earlier end again.
func (b *Batch) RepeatEnd(end int) {
	if i, ok := slices.BinarySearchFunc(b.names, end, func(use nameUse, end int) int { return int(use.end) - end }); ok {
		use := b.names[i]
		use.end = int32(len(b.Ends))
		b.names = append(b.names, use)
	}
	b.Ends = append(b.Ends, b.Ends[end])
}
