package graphfile

import (
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

// refused maps a file to the start of its error, and to more of it after "…".
var refused = map[string]string{
	"":                   "g:1: the file is empty",
	"\ufeff \r\n":        "g:1: the file is empty",
	"# a\n# b\n":         "g:2: the file has no edges",
	"source,target\n":    "g:1: the file has a header but no edges",
	"\x01\x02\x03\x04":   "g:1: the file holds binary data",
	"1 2\n3 4\n\x00":     "g:3: a NUL byte",
	"\x1b[1m1 2\n":       "g:1: an escape character",
	"a b\nb c\x07\n":     "g:2: …control character",
	"0 1\n0 \xa0":        "g:2: a vertex is blank",
	"PK\x03\x04":         "g:1: the file is a zip archive",
	"\xff\xfe1\x002":     "g:1: the UTF-16 text is cut off",
	"\xff\xfe\x00\xd8ab": "g:1: the text is not valid UTF-16",
	"<!DOCTYPE html>\n":  "g:1: the file is a web page",
	"{\"nodes\": []}":    "g:1: the file is JSON",
	"digraph G {\n":      "g:1: the file is Graphviz",
	"this is no graph":   "g:1: …-format edgelist",

	"1 2\r\n3\r\n4 5\r\n":             "g:2: want a source in column 1 and a target in column 2",
	"1\t2\t3\n4\t\t6\n7\t8\t9\n":      "g:2: want a source",
	"1 2 3\n2 3 4\n3 4":               "g:3: …cut off",
	"a,b\nb,\"c\nc,d\n":               "g:2: a quote opens here",
	"1 2 {}\n2 3 {'weight': 1":        "g:2: …no closing }",
	"1 2\n2 x\n3 4\n":                 "g:2: the vertex \"x\" is not a number…-format edgelist",
	"from,to\n1,2\n#DIV/0!,3\n":       "g:3: …spreadsheet's error",
	"1.23457E+17,5\n":                 "g:1: …rounded",
	"(1, 2)\n(2, 3)\n":                "g:1: …brackets",
	"no,from,to\n1,7,\n2,8,\n":        "g:2: want a source in column 2 and a target in column 3",
	"source,weight\n1,2\n":            "g:1: …lacks a source or a target",
	"who,whom\nAnn,Bob\nBob,Cy\n":     "g:1: \"who,whom\" is ambiguous…-header yes",
	"x 1\n1 2\n2 3\n":                 "g:1: \"x 1\" is ambiguous…-header no",
	"3\n1 2\n2 3\n":                   "g:1: \"3\" is ambiguous",
	"a b c,d\n":                       "g:1: the separator…-format csv",
	"Oslo Rome\nNew York Oslo\n":      "g:2: …names with spaces",
	"a b {}\nNew York a {}\n":         "g:2: …a name has a space",
	"sep=:\n1:2\n":                    "g:1: the separator ':' is not supported",
	"1 2 1\n2 3 -4\n":                 "g:2: the weight \"-4\" is negative",
	"1 2 1\n2 3 −4\n":                 "g:2: …negative",
	"1 2 {'weight': -1}\n":            "g:1: …negative",
	"1 2 nan\n":                       "g:1: the weight \"nan\" is not a number",
	"1 2 1\n2 3 0x10\n":               "g:2: …not a number",
	"1 2 1\n2 3 1,2,3\n":              "g:2: …not a number",
	"1 2 Infinity\n":                  "g:1: …infinite",
	"1 2 1e999\n":                     "g:1: …infinite",
	"1 2 1e300\n":                     "g:1: …above the limit",
	"1 2 1\n2 3\n":                    "g:2: the weight is missing",
	"1,2,\"1,234\"\n":                 "g:1: the weight \"1,234\" is ambiguous",
	"1;2;1,5\n2;3;1.234\n":            "g:2: the weight \"1.234\" is ambiguous",
	"from,to,weight\n1,2,1,5\n":       "g:2: …last comma",
	"# Nodes: 3 Edges: 3\n1 2\n2 3\n": "g:3: the file ends after 2 of the 3 edges that line 1 declares",
	"# Nodes: 4 Edges: 2\n1 2\n2 3\n": "g:1: the header declares 4 vertices, but the file has 3",
	"% sym x\n% 2 3 3\n1 2\n":         "g:3: the file ends after 1 of the 2",
	"% asym x\n% 2 2 2\n1 2\n2 3\n":   "g:2: the header declares 2 vertices",
	"% bip x\n1 2\n1 b\n":             "g:3: …bipartite",

	"3 2\n1 2 7\n2 3 4\n":                              "g:1: \"3 2\" has no weight…-header yes",
	"3 3 1\n2 5 3 1\n3 2 1 6\n1 4 2 9\n":               "g:1: vertices 1 and 2 do not list each other alike…METIS",
	"4 4\n2 3\n3\n4\n\n":                               "g:1: vertices 1 and 2 do not list each other alike…METIS",
	"4 3\n2\n1 3\n2 4\n":                               "g:4: the file ends after 3 of the 4 vertices that line 1 declares",
	"3 2\n2\n1 3\n2\n1\n":                              "g:5: there are more lines than the 3 vertices",
	"3 5\n2\n1 3\n2\n":                                 "g:1: the header declares 5 edges, but the lines list 4 neighbours",
	"3 2\n2\n1 3\n1\n":                                 "g:1: vertices 1 and 3 do not list each other alike",
	"4 3\n2\n1 3\n2 4\n9\n":                            "g:5: the vertex \"9\" is not a number from 1 to 4",
	"3 2 1\n2 7\n1 7 3 9\n2 8\n":                       "g:1: vertices 2 and 3 do not",
	"3 2 1\n2 7\n1 7 3 9\n2":                           "g:4: …lacks a size or a weight",
	"1 2 3 4\n2 5 6\n3 7\n":                            "g:1: …-format adjlist or -format edgelist",
	"0 1\n1 2\n2\n":                                    "g:3: …-format adjlist",
	"# GMT Tue Mar  5 10:00:00 2024\n0 1\n1 {}\n1 0\n": "g:3: …multiline",

	"c only a comment\n":            "g:1: the file ends before its DIMACS problem line",
	"a 1 2 3\n":                     "g:1: want the DIMACS problem line",
	"p max 2 1\n":                   "g:1: …not supported",
	"p sp 0 0\n":                    "g:1: …no vertices",
	"p sp -1 0\n":                   "g:1: the number of vertices",
	"p sp 2147483648 1\n":           "g:1: …the limit is 2147483647",
	"p sp 2 99999999999999999999\n": "g:1: …the limit is 2147483647",
	"p sp 2 2\na 1 2 1\n":           "g:2: the file ends after 1 of the 2",
	"p sp 2 1\na 1 2 1\na 2 1 1\n":  "g:3: there are more edges than the 1",
	"p sp 2 1\na 1 3 1\n":           "g:2: the vertex \"3\" is not a number from 1 to 2",
	"p sp 2 1\na 0 1 1\n":           "g:2: the vertex \"0\"",
	"p sp 2 1\na 1 2":               "g:2: …cut off",
	"p sp 2 1\np sp 2 1\n":          "g:2: want a line that starts with 'a'",
	"%%MatrixMarket matrix\n":       "g:1: …incomplete",
	"%%MatrixMarket matrix array real general\n1 1\n1\n": "g:1: …\"matrix array\" are not supported",
	banner + "text general\n":                            "g:1: unknown Matrix Market field",
	banner + "real upper\n":                              "g:1: unknown Matrix Market symmetry",
	banner + "real general\n%\n":                         "g:2: the file ends before its size line",
	banner + "real general\n2 2\n":                       "g:2: want the size line",
	banner + "real general\n2 3 0\n":                     "g:2: …square",
	banner + "real skew-symmetric\n2 2 1\n2 1 5\n":       "g:3: …negative in the other direction",
}

func TestFaultsAreReportedWithLineAndCause(t *testing.T) {
	for text, want := range refused {
		start, more, _ := strings.Cut(want, "…")
		if _, err := read(text, weights); err == nil || !strings.HasPrefix(err.Error(), start) || !strings.Contains(err.Error(), more) {
			t.Errorf("%q: got error %v, want %s", text, err, want)
		}
	}
}

func TestAWeightThatFirstAppearsLateIsNotDropped(t *testing.T) {
	_, err := read(strings.Repeat("1 2\n", 300)+"2 3 7\n", weights)
	wantError(t, err, "g:301: this row has a weight")
}

func TestNoCutOffFileIsAccepted(t *testing.T) {
	// A cut that only takes the last line end loses nothing, so there is none.
	for _, whole := range []string{
		gzipped(strings.Repeat("1 2\n", 3000)),
		gzipped(inUTF16("\ufeff1 2\n2 3\n", binary.LittleEndian)),
		"p sp 3 2\na 1 2 10\na 2 3 4",
		banner + "real general\n3 3 2\n1 2 1.5\n2 3 4",
		"# Nodes: 3 Edges: 2\n10 20\n20 3",
	} {
		mustRead(t, whole, Options{})
		for n := range len(whole) {
			if whole[:n] == "p s" {
				continue // a whole edge list in its own right
			}
			if f, err := read(whole[:n], Options{}); err == nil {
				t.Errorf("%q is read as %s", whole[:n], arcs(f))
			}
		}
	}
}

func TestDamagedGzipIsRefused(t *testing.T) {
	data := []byte(gzipped(strings.Repeat("1 2\n", 30000)))
	_, err := read(string(data[:len(data)-4]), Options{})
	wantError(t, err, "g:30001: the gzip data is cut off")
	data[len(data)-6] ^= 1 // the checksum
	_, err = read(string(data), Options{})
	wantError(t, err, "gzip data is damaged")
}

func TestAFailedReadIsNotTheEndOfTheFile(t *testing.T) {
	broken := errors.New("broken")
	for _, lines := range []int{1, 100000} {
		r := io.MultiReader(strings.NewReader(strings.Repeat("1 2\n", lines)), iotest.ErrReader(broken))
		if _, err := Read(r, "g", Options{}); !errors.Is(err, broken) {
			t.Errorf("after %d lines: got %v", lines, err)
		}
	}
}

type endless struct{ text []byte }

func (e endless) Read(p []byte) (int, error) { return copy(p, e.text), nil }

func TestAnEndlessLineIsRefused(t *testing.T) {
	_, err := Read(endless{[]byte(strings.Repeat("x", 1<<20))}, "g", Options{})
	wantError(t, err, "g:1: the line is longer than the limit")
}

func TestLoadNamesWhatItCannotOpen(t *testing.T) {
	dir := t.TempDir()
	_, err := Load(dir, Options{})
	wantError(t, err, dir, "folder")
	if _, err = Load(filepath.Join(dir, "none"), Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v, want that the file does not exist", err)
	}
}
