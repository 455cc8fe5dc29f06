package graphfile

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
)

var located = regexp.MustCompile(`^g:[1-9]\d*: \S`)

func FuzzRead(f *testing.F) {
	for _, text := range fixtures() {
		f.Add(text, uint16(1))
	}
	f.Add("0 0", uint16(layout.HeaderYes)<<2)
	f.Add(gzipped("1 2\n"), uint16(0))
	f.Add("2 1 1\n2 5\n1 5\n", uint16(layout.FormatMETIS)<<4|1)
	f.Add("a b c\nb\n", uint16(layout.FormatAdjacency)<<4)
	f.Add("a,b,c\n1,2,3\n", uint16(0b101110<<8|1))
	f.Fuzz(func(t *testing.T, text string, flags uint16) {
		column := func(shift int) string { return []string{"", "1", "3", "b"}[flags>>shift&3] }
		opts := Options{
			Weights: flags&1 != 0, Undirected: flags&2 != 0, Header: layout.Header(flags >> 2 & 3 % 3), Format: layout.Format(int(flags>>4&15) % len(layout.FormatNames)),
			From: column(8), To: column(10), Weight: column(12), Workers: 1,
		}
		file, err := read(text, opts)
		want := outcome(file, err)
		opts.chunkSize = 1 << (flags >> 14 * 2)
		if got := outcome(Read(iotest.OneByteReader(strings.NewReader(text)), "g", opts)); got != want {
			t.Fatalf("the sizes of reads and chunks change the result:\n%s\n%s", got, want)
		}
		if err != nil {
			checkMessage(t, err.Error())
			return
		}
		for _, note := range file.Notes {
			checkMessage(t, note)
		}
		checkFile(t, file)
	})
}

func checkMessage(t *testing.T, message string) {
	if !located.MatchString(message) || strings.ContainsFunc(message, unicode.IsControl) || len(message) > 1500 {
		t.Fatalf("the message %q is not one short, plain line with a place", message)
	}
}

func checkFile(t *testing.T, f *File) {
	g := f.Graph
	if f.Vertices < 1 || f.Unstored() < 0 || g.NumArcs() < f.Edges || g.NumArcs() > 2*f.Edges || !slices.IsSorted(g.Offsets) {
		t.Fatalf("inconsistent counts: %+v, %+v", f, g)
	}
	if slices.ContainsFunc(g.Weights, func(w float64) bool { return !(w >= 0 && w <= maxWeight) }) {
		t.Fatalf("bad weights: %v", g.Weights)
	}
	if g.Mirrored {
		if u, v, found := unpairedArc(g); found {
			t.Fatalf("the graph is called mirrored, but is not between %d and %d", u, v)
		}
	}
	if v, err := f.Source(""); err != nil || int(v) >= g.NumVertices() {
		t.Fatalf("default source %d, %v", v, err)
	}
	listed := 0
	for v, id := range f.All() {
		if got, err := f.Source(id); err != nil || f.ID(got) != id || v != NoIndex && got != v {
			t.Fatalf("the id %q of index %d leads to %d, %v", id, v, got, err)
		}
		if listed++; listed == 50 {
			break
		}
	}
}
