package graphfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/leeway/leeway/examples/internal/graphfile/text"
)

// The tests call their files text, which hides the package.
const sampleRows, longSampleRows, maxFields = text.SampleRows, text.LongSampleRows, text.MaxFields

var show = text.Show[string]

func read(text string, opts Options) (*File, error) {
	return Read(strings.NewReader(text), "g", opts)
}

func mustRead(t *testing.T, text string, opts Options) *File {
	t.Helper()
	f, err := read(text, opts)
	if err != nil {
		t.Fatalf("%s: %v", show(text), err)
	}
	return f
}

// arcs lists a graph's arcs in the file's ids, sorted, as "from>to:weight".
func arcs(f *File) string {
	var out []string
	g := f.Graph
	for v := range uint32(g.NumVertices()) {
		for i := g.Offsets[v]; i < g.Offsets[v+1]; i++ {
			arc := f.ID(v) + ">" + f.ID(g.Targets[i])
			if g.Weighted() {
				arc += fmt.Sprint(":", g.Weight(i))
			}
			out = append(out, arc)
		}
	}
	slices.Sort(out)
	return strings.Join(out, " ")
}

// outcome is everything about a read that a caller can see.
func outcome(f *File, err error) string {
	if err != nil {
		return err.Error()
	}
	copied := *f
	copied.Graph = nil
	return fmt.Sprintf("%+v %+v", copied, *f.Graph)
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	fmt.Fprint(z, text)
	if err := z.Close(); err != nil {
		panic(err)
	}
	return b.String()
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}
