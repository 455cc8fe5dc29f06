// Package layout guesses how a graph file is laid out: its format, separator, header
// and columns. It looks only at the top of the file, and its result is a [Plan].
// docs/graph-files.md has the rules.
package layout

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

// A Plan is what the top of a file settles about the rest.
type Plan struct {
	Format Format
	Head   []text.Line // the first lines that are not blank
	above  int64       // the lines above the first row of a table or an adjacency list
	Mirror bool        // the user or the file says that every edge is usable both ways
	METIS  METISHeader // if that is the format

	// The rest is for tables and adjacency lists.
	Columns     Columns
	Cols        Places
	Header      [][]byte
	First       text.Row // of the edges
	Numeric     bool     // its ends are numbers; of lists, all the sampled rows start with one
	NarrowFirst bool     // it has fewer fields than each sampled row below it
	Doubt       text.Row // the first row, if it may yet be a header
	MaybeMETIS  bool     // the top of the file fits METIS, but does not prove it
	Width       int      // of the header or the first row, whichever is wider
	LateWeight  int      // the column in which a weight would be, had the sample any
	WeightKey   string   // in NetworkX's data column
	Kind        int      // Gephi's Type column, or -1
	HasKinds    bool     // the sample shows that this column holds directions
	Bipartite   bool     // KONECT numbers the two sides separately
	Colon       bool     // lists are written "1: 2, 3"
	Claim       Claim
}

// A guesser makes a plan.
type guesser struct {
	*text.Cursor
	Plan
	opts Hints
}

// Guess looks at the top of the file, and leaves its notes with the cursor. It leaves
// that just above the first row, with the separator set, or at the start of a DIMACS
// or Matrix Market file.
func Guess(c *text.Cursor, hints Hints) (_ *Plan, err error) {
	t := &guesser{c, Plan{Format: hints.Format, Mirror: hints.Undirected, LateWeight: -1, WeightKey: "weight", Kind: -1}, hints}
	if t.Head = c.Lines.Peek(text.SampleRows); c.Lines.Err != nil {
		return nil, c.InputError()
	}
	if t.Format == FormatAuto {
		if t.Format, err = t.detectFormat(t.Head); err != nil {
			return nil, err
		}
	}
	switch {
	case t.Format >= FormatDIMACS && hints.namesColumns():
		err = c.ErrorAt(1, "-from, -to and -weight choose the columns of a table, but the format is %s", t.Format)
	case t.Format == FormatMETIS:
		err = t.planMETIS()
	case t.Format != FormatDIMACS && t.Format != FormatMatrixMarket:
		if err = t.planRows(t.Head); err == nil {
			c.Lines.SkipTo(t.above)
		}
	}
	return &t.Plan, err
}

// MaxEdges is the most edges that the file may list.
func (t *Plan) MaxEdges() uint64 {
	if t.Mirror {
		return graph.MaxArcs / 2
	}
	return graph.MaxArcs
}

// planRows plans a table or an adjacency list.
func (t *guesser) planRows(head []text.Line) (err error) {
	if len(head) == 0 {
		return t.ErrorAt(1, "the file is empty")
	}
	if rows := t.colonLists(head); rows != nil {
		t.Sep, t.Colon = ' ', true
		return t.planLists(rows, 0)
	}
	if t.Sep, err = t.detectSeparator(head); err != nil {
		return err
	}
	t.More, t.Format = t.Lines, formatOf(t.Sep)
	rows, err := t.sample(text.SampleRows)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return t.ErrorAt(head[len(head)-1].Number, "the file has no edges, only comments or empty rows")
	}
	switch start, err := t.listsStart(head, rows); {
	case err != nil:
		return err
	case start >= 0:
		return t.planLists(rows, start)
	}
	return t.layOut(head, rows)
}

// layOut finds the header and the columns.
func (t *guesser) layOut(head []text.Line, rows []text.Row) error {
	start, header, err := t.findData(rows)
	if err != nil {
		return err
	}
	if start > 0 && rows[0].Line != header.Line {
		title := rows[0].Show(t.Sep)
		if more := start - 1 - min(1, len(header.Fields)); more > 0 {
			title += fmt.Sprintf(", with all down to line %d,", rows[more].Line)
		}
		t.Note(rows[0].Line, TitleNote, title)
	}
	data := rows[start:]
	if t.Header = header.Fields; t.Header == nil {
		t.above = data[0].Line - 1
		header = t.commentHeader(head, data[0])
	} else {
		t.above = header.Line + int64(bytes.Count(bytes.Join(t.Header, nil), []byte("\n")))
		if hasRowNames(header, data, head) {
			header.Fields = slices.Insert(slices.Clone(header.Fields), 0, nil)
		}
	}
	if err := t.readComments(head, t.above+1); err != nil {
		return err
	}
	if err := t.chooseColumns(header, data); err != nil {
		return err
	}
	if t.Header != nil && len(data) > 1 && isUnits(data[0], t.Cols.From, t.Cols.To) {
		t.Note(data[0].Line, "%s is skipped as a row of units", data[0].Show(t.Sep))
		t.above, data = data[1].Line-1, data[1:]
	}
	t.Width = len(header.Fields)
	if len(data) > 0 {
		t.First = data[0]
		t.NarrowFirst = !slices.ContainsFunc(data[1:], func(r text.Row) bool { return len(r.Fields) <= len(t.First.Fields) })
		t.Width = max(t.Width, len(t.First.Fields))
		t.Numeric = text.IsInteger(text.Cell(t.First.Fields, t.Cols.From)) && text.IsInteger(text.Cell(t.First.Fields, t.Cols.To))
	}
	for _, l := range head {
		if t.Line = l.Number; t.Header == nil && l.Number <= t.above && l.Number != header.Line {
			t.SkipsComment(t.Cursor, l.Text) // for its note
		}
	}
	return nil
}

// SkipsComment says whether line is a comment. Below the header of a CSV or TSV
// file, a row of names may start with # (a hashtag); elsewhere it gets a note.
func (t *Plan) SkipsComment(c *text.Cursor, line []byte) bool {
	if line = text.Trim(line); !text.IsComment(line) {
		return false
	}
	if r, _ := utf8.DecodeRune(line[1:]); t.Numeric && t.Cols.From == 0 || !unicode.IsLetter(r) {
		return true
	}
	if bytes.Count(line, []byte{c.Sep}) < t.Width-1 {
		return true
	}
	isEdge, message := t.Header != nil && c.Sep != ' ', "%s is skipped as a comment; put the first name in quotes if it is an edge"
	if isEdge {
		message = "%s is read as an edge; put a space after the first character if it is a comment"
	}
	if !c.Noted(message) {
		c.Note(c.Line, message, text.Show(line))
	}
	return !isEdge
}
