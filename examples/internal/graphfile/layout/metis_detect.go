package layout

import (
	"bytes"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// manyPairs edges that are listed at both of their ends are no chance.
const manyPairs = 8

// A metisSample is how the top of a file bears out a METIS header.
type metisSample struct {
	lists  uint64 // lines that were read as a vertex's neighbours
	faulty bool   // the next line could not be
	whole  bool   // the file ends there
	// counted says that the lines have as many neighbours as the header promises,
	// or their share of them.
	counted          bool
	halved           bool // they have half as many, as if each edge were listed at one end only
	width            int  // the fields of the last line
	paired, unpaired int  // edges among those vertices that both ends list, or only one
	simple           bool // there is no self-loop or duplicate, or they are allowed
	widths           int  // different numbers of neighbours
	ragged           bool // the rows could not be a table's
	apart            bool // nor could they with the header
	wide             bool // they have more than the two fields of an edge
}

// rank orders the layouts of one header.
func (s metisSample) rank() (rank int) {
	for _, good := range []bool{!s.faulty, s.unpaired == 0, s.counted, s.paired > 0} {
		if rank *= 2; good {
			rank++
		}
	}
	return rank
}

// sampleMETIS returns the layout that fits the top of the file best, or nil if
// that has no METIS header.
func (t *guesser) sampleMETIS() (best *METISHeader, sample metisSample) {
	defer t.Lines.Rewind()
	header, _ := t.findMETISHeader(func([]byte) {})
	for _, m := range metisLayouts(text.Words(header)) {
		t.findMETISHeader(func([]byte) {})
		s := m.sample(t.Lines)
		s.apart = s.ragged || s.width != len(text.Words(header))
		if best == nil || s.rank() > sample.rank() {
			best, sample = &m, s
		}
	}
	return best, sample
}

// neighbours returns those in a vertex's line, and whether the line is well-formed.
func (m *METISHeader) neighbours(line []byte) (list []uint64, ok bool) {
	var fields uint64
	for field := range bytes.FieldsSeq(line) {
		if text.IsComment(field) {
			break
		}
		if fields++; fields > m.Skip && (!m.Weighted || (fields-m.Skip)%2 == 1) {
			id, ok := text.ParseWhole(field)
			if list = append(list, id); !ok || id < 1 || id > m.vertices {
				return nil, false
			}
		}
	}
	return list, fields >= m.Skip && (!m.Weighted || (fields-m.Skip)%2 == 0)
}

func (m *METISHeader) sample(l *text.Lines) metisSample {
	s, degrees, arcs, listed := metisSample{simple: true}, map[int]bool{}, map[[2]uint64]bool{}, uint64(0)
	for s.lists <= text.SampleRows && !l.Sampled(int(s.lists)) {
		line, ok := l.Next()
		if s.whole = !ok; s.whole {
			break
		}
		if line = text.Trim(line); text.IsComment(line) || len(line) == 0 && s.lists == m.vertices {
			continue
		}
		list, ok := m.neighbours(line)
		if s.faulty = !ok || s.lists == m.vertices; s.faulty {
			break
		}
		if s.lists++; len(line) > 0 {
			degrees[len(list)], s.width = true, len(text.Words(line))
			s.wide = s.wide || s.width > 2
			s.ragged = s.ragged || len(degrees) > 1 || s.width == 1
		}
		for _, to := range list {
			arc := [2]uint64{s.lists, to}
			s.simple = s.simple && (m.Multigraph || to != s.lists && !arcs[arc])
			arcs[arc] = true
			listed++
		}
	}
	for arc := range arcs {
		switch back := arcs[[2]uint64{arc[1], arc[0]}]; {
		case back && arc[0] < arc[1]:
			s.paired++
		case !back && arc[1] <= s.lists:
			s.unpaired++
		}
	}
	promised := m.Listed()
	if !s.whole {
		listed, promised = listed*m.vertices, promised*s.lists
	}
	s.widths, s.counted, s.halved = len(degrees), listed == promised, 2*listed == promised
	return s
}

// isMETIS says whether the top of the file has more of METIS's structure than
// an edge list would have by chance. A damaged METIS file should pass too, so
// that its fault is reported.
func (t *guesser) isMETIS() bool {
	m, s := t.sampleMETIS()
	if m == nil || t.opts.namesColumns() || t.opts.Header != HeaderAuto && !s.ragged {
		return false
	}
	sound, long := s.unpaired == 0 && s.simple, !s.whole && !s.faulty
	t.MaybeMETIS = sound && long
	switch {
	case s.apart && (s.counted || s.halved) && !s.faulty && (long || s.lists == m.vertices || s.halved && s.ragged && s.lists+1 == m.vertices),
		long && s.widths > 3 && m.edges > m.vertices: // the header can be no edge, nor a list
		return true
	case s.whole && s.counted && s.ragged:
		return s.lists == m.vertices || s.paired > 0
	case !sound:
		return s.paired >= manyPairs && s.paired > s.unpaired && s.ragged
	case s.paired >= manyPairs, s.paired > 0 && s.ragged:
		return true
	case s.whole:
		return s.counted && s.lists == m.vertices && s.paired > 0
	}
	// In a large graph that is numbered at random, no edge may lie within the sample.
	return long && (s.widths > 2 || s.counted && s.wide)
}
