package graphfile

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"
)

var located = regexp.MustCompile(`^g:[1-9]\d*: \S`)

func FuzzRead(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.text, uint8(1))
	}
	for text := range refused {
		f.Add(text, uint8(1))
	}
	f.Add(gzipped("1 2\n"), uint8(0))
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		opts := Options{Weights: flags&1 != 0, Undirected: flags&2 != 0, Header: Header(flags >> 2 & 3 % 3), Format: Format(flags >> 4 & 7)}
		file, err := read(text, opts)
		again, againErr := Read(iotest.OneByteReader(strings.NewReader(text)), "g", opts)
		if (err == nil) != (againErr == nil) || err == nil && arcs(file) != arcs(again) {
			t.Fatalf("the size of the reads changes the result: %v, %v", err, againErr)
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
