package graphfile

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
func (ld *loader) sampleMETIS() (best *metis, sample metisSample) {
	defer ld.lines.rewind()
	header, _ := ld.metisHeader(func([]byte) {})
	for _, m := range metisLayouts(words(header)) {
		ld.metisHeader(func([]byte) {})
		s := m.sample(ld.lines)
		s.apart = s.ragged || s.width != len(words(header))
		if best == nil || s.rank() > sample.rank() {
			best, sample = &m, s
		}
	}
	return best, sample
}

func (m *metis) sample(l *lines) metisSample {
	c, s := chunk{cursor: cursor{lines: l}}, metisSample{simple: true}
	degrees, good := map[int]bool{}, 0
	for s.lists <= sampleRows && !l.sampled(int(s.lists)) {
		line, ok := l.next()
		if s.whole = !ok; s.whole {
			break
		}
		if s.faulty = m.row(&c, line) != nil; s.faulty {
			break
		}
		if degree := (len(c.ends) - good) / 2; c.lists > s.lists && len(trim(line)) > 0 {
			degrees[degree] = true
			s.width = len(words(line))
			s.wide = s.wide || s.width > 2
			s.ragged = s.ragged || len(degrees) > 1 || len(words(line)) == 1
		}
		s.lists, good = c.lists, len(c.ends)
	}
	arcs := map[[2]uint64]bool{}
	for i := 0; i < good; i += 2 {
		arc := [2]uint64(c.ends[i:])
		s.simple = s.simple && (m.multigraph || arc[0] != arc[1] && !arcs[arc])
		arcs[arc] = true
	}
	for arc := range arcs {
		switch back := arcs[[2]uint64{arc[1], arc[0]}]; {
		case back && arc[0] < arc[1]:
			s.paired++
		case !back && arc[1] <= s.lists:
			s.unpaired++
		}
	}
	listed, promised := uint64(good/2), m.listed()
	if !s.whole {
		listed, promised = listed*m.vertices, promised*s.lists
	}
	s.widths, s.counted, s.halved = len(degrees), listed == promised, 2*listed == promised
	return s
}

// isMETIS says whether the top of the file has more of METIS's structure than
// an edge list would have by chance. A damaged METIS file should pass too, so
// that its fault is reported.
func (ld *loader) isMETIS() bool {
	m, s := ld.sampleMETIS()
	if m == nil || ld.opts.namesColumns() || ld.opts.Header != HeaderAuto && !s.ragged {
		return false
	}
	sound, long := s.unpaired == 0 && s.simple, !s.whole && !s.faulty
	ld.maybeMETIS = sound && long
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
