package graphfile

import "github.com/leeway/leeway/examples/internal/graphfile/text"

// lists reads an adjacency list: each row has a vertex, and then the vertices
// that its edges lead to.
type lists struct{ *loader }

func (l lists) allows(tally) bool { return true }

func (l lists) read() error {
	if err := l.readRows(l, text.Syntax{Sep: l.Sep, Multiline: !l.Colon, List: true}); err != nil {
		return err
	}
	if l.ids.Count == 0 {
		return l.Errorf("the file has a header but no vertices")
	}
	if err := l.number(); err != nil {
		return err
	}
	return l.build()
}

func (l lists) plainRow(c *chunk, row []uint64) bool {
	if len(row) < 2 || l.Colon {
		return false
	}
	for _, to := range row[1:] {
		c.Ends = append(c.Ends, row[0], to)
		c.endEdge(noWeight)
	}
	return true
}

func (l lists) row(c *chunk, line []byte) (err error) {
	if text.IsComment(text.Trim(line)) {
		return nil
	}
	var fields [][]byte
	if l.Colon {
		var ok bool
		if fields, ok = c.SplitAtColon(line); !ok {
			return c.Errorf("want a vertex, a colon and its neighbours, as in the rows above; found %s", text.Show(line))
		}
	} else if fields, err = c.Cells(line); err != nil {
		return err
	}
	if len(fields) == 0 || len(fields) == 1 && text.IsComment(fields[0]) {
		return nil
	}
	if len(fields[0]) == 0 {
		return c.ErrorAt(c.Line, "%s has no vertex before its neighbours", text.Row{Fields: fields}.Show(l.Sep))
	}
	end := len(c.Ends)
	for i, id := range fields {
		switch {
		case len(id) == 0:
			continue
		case text.IsData(id):
			return c.ErrorAt(c.Line, "%s is edge data, as in NetworkX's multiline adjacency lists, which are not supported: save an edge list", text.Show(id))
		case i > 0 && len(c.Ends)%2 == 0:
			c.RepeatEnd(end)
		}
		if isWord, err := c.AddVertex(&c.Cursor, id); err != nil {
			return err
		} else if isWord && l.Numeric {
			return c.ErrorAt(c.Line, "the vertex %s is not a number, unlike those that start the first rows; an adjacency list has no weights", text.Show(id))
		}
		if i > 0 {
			c.endEdge(noWeight)
		}
	}
	if len(fields) == 1 {
		c.lone = append(c.lone, end/2)
		c.RepeatEnd(end)
	}
	return nil
}
