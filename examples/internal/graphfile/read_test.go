package graphfile

import (
	"encoding/binary"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
)

var weights = Options{Weights: true}

const (
	plain    = "1>2 2>3"
	weighted = "1>2:1.5 2>3:4"
	named    = "Ann>Bob Bob>Cy"
	banner   = "%%MatrixMarket matrix coordinate "
)

// accepted files are read with their weights. A note is given in part.
var accepted = map[string]struct{ text, arcs, note string }{
	"edge list":            {"1 2\n2 3\n", plain, ""},
	"ragged blanks":        {"  1   2 \n\n2\t3 # why\n", plain, ""},
	"spaces among tabs":    {"1 2\n2\t3\n3\t4\n", "1>2 2>3 3>4", ""},
	"arrows":               {"1 -> 2\n2 -> 3\n", plain, ""},
	"numbered columns":     {"Person 1,Person 2\nAnn,Bob\nBob,Cy\n", named, "read as a header"},
	"Gephi":                {"Source,Target,Type\n1,2,Undirected\n", "1>2 2>1", ""},
	"aligned tabs":         {"1\t\t2\n2\t\t3\n", plain, ""},
	"SNAP":                 {"# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", plain, ""},
	"SNAP undirected":      {"# Undirected graph: x\n1\t2\n", "1>2 2>1", "g:1: the file calls its graph undirected"},
	"surplus rows":         {"# Nodes: 2 Edges: 1\n1 2\n2 3\n", plain, "g:1: the header declares 1 edges, but the file has 2"},
	"header in a comment":  {"# dst src weight\n2 1 1.5\n3 2 4\n", weighted, ""},
	"timestamps":           {"# src dst time\n1 2 99\n2 3 98\n", plain, "weighs 1"},
	"KONECT asym":          {"% asym posweighted\n% 2 3 3\n1 2 1.5 999\n2 3 4 999\n", weighted, ""},
	"KONECT sym":           {"% SYM unweighted\n% 2 2 2\n1 2\n2 2\n", "1>2 2>1 2>2", ""},
	"KONECT bip":           {"% bip unweighted\n% 2 1 2\n1 1\n1 2\n", "L1>R1 L1>R2 R1>L1 R2>L1", ""},
	"NetworkX":             {"1 2 {'a': 'x, \\'weight\\': 9', 'weight': 1.5}\n2 3 {'weight': np.int64(4), 'b': [1, 2]}\n", weighted, ""},
	"NetworkX no data":     {"Ann Bob {}\nBob Cy {}\n", named, ""},
	"NetworkX some data":   {"1 2 {}\n2 3 {'weight': 4}\n", "1>2:1 2>3:4", ""},
	"NetworkX other key":   {"1 2 {'n': {'weight': 2}}\n2 3 {}\n", plain, "has no 'weight'"},
	"NetworkX commas":      {"1,2,{'weight': 1.5, 'a': 2}\n2,3,{'weight': 4}\n", weighted, ""},
	"NetworkX tuples":      {"(0, 0) (0, 1) {}\n", "(0, 0)>(0, 1)", ""},
	"NumPy floats":         {"1.000e+00 2.000e+00 1.5e+00\n2.0 3.0 4.0\n", weighted, ""},
	"R":                    {"\"from\" \"to\"\n\"1\" 7 1e+05\n\"2\" 8 7\n", "7>100000 8>7", ""},
	"pandas":               {",a,b\n0,1,2\n1,2,3\n", plain, ""},
	"CSV":                  {"1,2,1.5\n2,3,4\n", weighted, ""},
	"columns by name":      {"Id,Weight (kg),TARGET,Source Node\n7,1.5,2,1\n8,4,3,2\n", weighted, ""},
	"weight first":         {"weight,a,b\n1.5,1,2\n4,2,3\n", weighted, ""},
	"unknown header":       {"von;nach;Gewicht\n1;2;1,5\n2;3;4\n", weighted, "edges run from \"von\" to \"nach\""},
	"header over weights":  {"x,y,cost\nAnn,Bob,2\nBob,Cy,3\n", "Ann>Bob:2 Bob>Cy:3", ""},
	"extra column":         {"source,target,year\n1,2,1999\n2,3,2001\n", plain, "no column is named weight"},
	"text column":          {"1 2 friend\n2 3 foe\n", plain, "column 3 holds no numbers"},
	"sep line":             {"sep=|\nfrom|to\nAnn|Bob\nBob|Cy\n", named, ""},
	"title":                {"Flights from here, 2024\n\nsource,target\n1,2\n2,3\n", plain, "g:1: \"Flights from here,2024\" is skipped"},
	"title without header": {"My small graph\n1 2\n2 3\n", plain, "skipped as a title"},
	"title named Graph":    {"Graph\nAnn,Bob\nBob,Cy\n", named, "skipped as a title"},
	"title over tabs":      {"A few friends\nfrom\tto\nAnn Lee\tBob\n", "Ann Lee>Bob", "skipped as a title"},
	"units":                {"from,to,length\n,,(km)\n1,2,1.5\n2,3,4\n", weighted, "row of units"},
	"units, unknown names": {"no,A,B,cost\n,,,(km)\n0,1,2,1.5\n1,2,3,4\n", weighted, "row of units"},
	"blank rows":           {",,,\nsource,target,,\n,,,\n1,2,,\n  \n\"\",\"\"\n2,3,,\n,,,\n", plain, ""},
	"empty margin":         {",1,2\n,2,3\n", plain, ""},
	"joined files":         {"source,target\n1,2\n\ufeffsource,target\n2,3\n", plain, ""},
	"quotes":               {"from,to\n\"Lee, A\", \"B \"\"x\"\"\"\n\"Doc\" C,O'Neil\n", "\"Doc\" C>O'Neil Lee, A>B \"x\"", ""},
	"line break in quotes": {"from,to,why\n1,2,\"a\n3,4\n\"\n2,3,b\n", plain, ""},
	"commas in names":      {"Lee, A;Ray, B\nRay, B;Cy\n", "Lee, A>Ray, B Ray, B>Cy", ""},
	"semicolons in extras": {"Ann,Bob,x;y\nBob,Cy,x;z\n", named, "holds no numbers"},
	"decimal commas":       {"1;2;1,500\n2;3;4\n", weighted, ""},
	"commas among blanks":  {"1 2 1,5\n2 3 4,000\n", weighted, ""},
	"thousands":            {"1;2;1.234,5\n2;3;1\u00a0000\n3;4;1.000.000\n", "1>2:1234.5 2>3:1000 3>4:1e+06", ""},
	"lone point":           {"1;2;1.500\n2;3;4\n", weighted, "read as a decimal point"},
	"names":                {"Ann,Bob\nBob,Cy\n", named, ""},
	"names of a pattern":   {"node1,node2\nnode3,node4\n", "node1>node2 node3>node4", ""},
	"names like a header":  {"u v\nv w\n", "u>v v>w", ""},
	"names like DIMACS":    {"c a\na p\np c\n", "a>p c>a p>c", ""},
	"names then numbers":   {"a,b\nb,c\n1,2\n", "1>2 a>b b>c", ""},
	"a flow network":       {"source a\nsource target\na target\n", "a>target source>a source>target", ""},
	"isolated first pair":  {"a b\nc d\n", "a>b c>d", "-header yes"},
	"hashtags":             {"from,to\n#go,#c\n# a comment\n", "#go>#c", "read as an edge"},
	"hashtag or comment":   {"a b\n#go c\nb c\n", "a>b b>c", "g:2: \"#go c\" is skipped as a comment"},
	"64-bit ids":           {"18446744073709551615 -9\n18446744073709551616 0\n", "18446744073709551615>-9 18446744073709551616>0", ""},
	"leading zeros":        {"007 7\n", "007>7", "different vertices"},
	"letter case":          {"Ann,Bob\nBob,ANN\n", "Ann>Bob Bob>ANN", "different vertices"},
	"accents":              {"José,b\nJose\u0301,c\n", "José>b José>c", ""},
	"code page":            {"Jos\xe9,b\nJosé,\x80\n", "José>b José>€", "Windows-1252"},
	"a line of counts":     {"3 2\n1 2\n2 3\n", "1>2 2>3 3>2", "counts the vertices and edges"},
	"no-break space":       {"from,to\nBern,New\u00a0York\nNew York,Ri\u200bga\nRiga,Bern\n", "Bern>New\u00a0York New\u00a0York>Ri\u200bga Ri\u200bga>Bern", ""},
	"double space":         {"from,to\nBern,New  York\nNew York,Riga\n", "Bern>New  York New York>Riga", "different vertices"},
	"apostrophes":          {"from,to\nAnn,O’Neil\nO'Neil,Cy\n", "Ann>O’Neil O'Neil>Cy", "different vertices"},
	"optional weights":     {"1 2 1.5\n2 3 4 1999\n", weighted, "-format adjlist"},
	"DIMACS vertex lines":  {"p edge 3 1\nn 1 5\nd 2 L2\nv 1 0 0\nx SEED 7\ne 1 2\nN 3 4\n", "1>2 2>1", ""},
	"only unknown names":   {"fan,idol,since\n", "fan>idol", "may be a header"},
	"a date as an end":     {"day,stop,km\n2024-01-15,Elm,2\n", "2024-01-15>Elm:2", "edges run from \"day\""},
	"weights that are ids": {"1 2 3\n2 3 1\n3 1 2\n", "1>2:3 2>3:1 3>1:2", "is read as one edge"},
	"like a METIS header":  {"3 1\n2 3\n1 3\n", "1>3 2>3 3>1", ""},
	"METIS":                {"% a path\n4 2\n2\n% between\n1 4\n\n2\n", "1>2 2>1 2>4 4>2", ""},
	"METIS weights":        {"3 2 011 2\n5 5 2 7\n5 5 1 7 3 9\n5 5 2 9\n", "1>2:7 2>1:7 2>3:9 3>2:9", ""},
	"METIS cycle":          {"4 4\n2 4\n1 3\n2 4\n1 3\n", "1>2 1>4 2>1 2>3 3>2 3>4 4>1 4>3", "-format edgelist"},
	"METIS title":          {"A path\n3 2\n2\n1 3\n2\n", "1>2 2>1 2>3 3>2", "skipped as a title"},
	"METIS trimmed":        {"5 1\n2\n1\n", "1>2 2>1", ""},
	"DIMACS10 multigraph":  {"2 5 100\n1 2 2\n1 1\n", "1>1 1>2 1>2 2>1 2>1", ""},
	"adjacency list":       {"1 2 3 4\n2 3\n3 # why\n4 1\n", "1>2 1>3 1>4 2>3 4>1", "lists of neighbours"},
	"adjacency, NetworkX":  {"#x.py\n# GMT Tue Mar  5 10:00:00 2024\n# \n(0, 0) (0, 1) (1, 0)\n(0, 1)\n(1, 0)\n", "(0, 0)>(0, 1) (0, 0)>(1, 0)", "-undirected"},
	"adjacency, Gephi":     {"a;b\nb;c;d;a\nc;d\n", "a>b b>a b>c b>d c>d", "-format semicolon"},
	"adjacency, colons":    {"1: 2, 3\n2: [3]\n3:\n", "1>2 1>3 2>3", "lists of neighbours"},
	"adjacency, header":    {"node,neighbours\n1,2,3\n2,3\n3,1\n", "1>2 1>3 2>3 3>1", "lists of neighbours"},
	"adjacency, regular":   {"1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "1>2 1>4 2>1 2>3 3>2 3>4 4>1 4>3", "lists of neighbours"},
	"size in a comment":    {banner + "pattern general\n%3 3 2\n1 2\n2 3\n", plain, "g:2: the comment"},
	"size over a loop":     {banner + "real general\n% 3 3 2\n1 1 5\n2 3 4\n", "1>1:5 2>3:4", "size line"},
	"size in both":         {banner + "real general\n% 9 9 9\n3 3 2\n1 2 1.5\n2 3 4\n", weighted, ""},
	"DIMACS":               {"c x\nP SP 3 2\nc y\nA 1 2 1.5\na 2 3 4\n", weighted, ""},
	"DIMACS edges":         {"p edge 2 1\ne 1 2\n", "1>2 2>1", ""},
	"DIMACS title":         {"Roads\np sp 2 1\na 1 2 0\n", "1>2:0", "skipped as a title"},
	"Matrix Market":        {banner + "real general\n%\n\n3 3 2\n1 2 .15D1\n2 3 4\n", weighted, ""},
	"symmetric pattern":    {strings.ToUpper(banner) + "PATTERN SYMMETRIC\n2 2 2\n2 1\n2 2\n", "1>2 2>1 2>2", ""},
}

func TestFilesAreReadAsMeant(t *testing.T) {
	for name, c := range accepted {
		t.Run(name, func(t *testing.T) {
			f := mustRead(t, c.text, weights)
			if got := arcs(f); got != c.arcs {
				t.Errorf("got %s, want %s", got, c.arcs)
			}
			if notes := strings.Join(f.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("got notes %q, want %q", notes, c.note)
			}
		})
	}
}

func TestHowAFileIsSavedMakesNoDifference(t *testing.T) {
	le, be := binary.LittleEndian, binary.BigEndian
	for how, save := range map[string]func(string) string{
		"CRLF":             func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":               func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"no final newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
		"DOS end mark":     func(s string) string { return s + "\x1a" },
		"byte-order mark":  func(s string) string { return "\ufeff" + s },
		"UTF-16LE":         func(s string) string { return inUTF16("\ufeff"+s, le) },
		"UTF-16BE":         func(s string) string { return inUTF16("\ufeff"+s, be) },
		"unmarked UTF-16":  func(s string) string { return inUTF16(s, le) },
		"gzip":             gzipped,
		"gzip in parts":    func(s string) string { return gzipped(s[:3]) + gzipped(s[3:]) },
		"gzip twice":       func(s string) string { return gzipped(gzipped(inUTF16("\ufeff"+s, le))) },
	} {
		for name, c := range accepted {
			if name == "code page" {
				continue // has no UTF-16 form
			}
			f, err := Read(iotest.OneByteReader(strings.NewReader(save(c.text))), "g", weights)
			if err != nil {
				t.Errorf("%s, %s: %v", name, how, err)
			} else if got := arcs(f); got != c.arcs {
				t.Errorf("%s, %s: got %s, want %s", name, how, got, c.arcs)
			}
		}
	}
}

func TestRarerEncodings(t *testing.T) {
	for text, want := range map[string]string{
		"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x7d\xf4\xa6\x6d\x00\x00\x01\x58\x00\x00\x10\x40\x00\x30\x00\x20\x00\x21\x9a\x68\x33\x4d\x17\x3c\x5d\xc9\x14\xe1\x42\x41\xf7\xd2\x99\xb4": "1>2",
		"\xff\xfe\x00\x00a\x00\x00\x00,\x00\x00\x00\x00\xf6\x01\x00": "a>😀",
		inUTF16("\ufeffa,😀", binary.BigEndian):                       "a>😀",
	} {
		if got := arcs(mustRead(t, text, weights)); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestOptionsSettleAmbiguities(t *testing.T) {
	for _, c := range []struct{ text, header, format, arcs string }{
		{"who,whom\nAnn,Bob\nBob,Cy\n", "yes", "auto", named},
		{"Al,Di\nAnn,Bob\nBob,Cy\n", "no", "auto", "Al>Di " + named},
		{"0,1\n1,2\n2,3\n", "YES", "auto", plain},
		{"3\n1 2\n2 3\n", "yes", "auto", plain},
		{"from,to\n1,2\n", "no", "auto", "1>2 from>to"},
		{"hub 1\n1 2\n2 3\n", "no", "auto", plain + " hub>1"},
		{"1 2\n2 hub\n", "auto", "edgelist", "1>2 2>hub"},
		{"# Nodes: 9 Edges: 9\n1 2\n2 3\n", "no", "auto", plain},
		{"a b c,d\n", "auto", "csv", "a b c>d"},
		{"a b c,d\n", "auto", "edgelist", "a>b"},
		{"a 1 2 3\n", "auto", "edgelist", "a>1"},
		{"3 3\n2 3\n1 3\n1 2\n", "auto", "edgelist", "1>2 1>3 2>3 3>3"},
		{"3 3\n2 3\n1 3\n1 2\n", "yes", "auto", "1>2 1>3 2>3"},
		{"2 2\n2 2\n1 1\n", "auto", "metis", "1>2 1>2 2>1 2>1"},
		{"1 2 3\n1 4\n", "auto", "adjlist", "1>2 1>3 1>4"},
		{"who,whom\nAnn,Bob,,Cy\n", "yes", "adjlist", "Ann>Bob Ann>Cy"},
	} {
		var opts Options
		if opts.Header.Set(c.header) != nil || opts.Format.Set(c.format) != nil {
			t.Fatalf("-header %s -format %s is refused", c.header, c.format)
		}
		if got := arcs(mustRead(t, c.text, opts)); got != c.arcs {
			t.Errorf("%q with -header %v -format %v: got %s, want %s", c.text, opts.Header, opts.Format, got, c.arcs)
		}
	}
	wantError(t, new(layout.Format).Set("xml"), "edgelist, csv")
}

func TestBadWeightsMatterOnlyWhenWanted(t *testing.T) {
	for _, text := range []string{
		"1 2 -1\n2 3 NaN\n", "from,to,weight\n1,2,\n2,3,n/a\n", "p sp 3 2\na 1 2 -1\na 2 3 x\n",
		banner + "complex general\n3 3 2\n1 2 1 1\n2 3 -1 0\n",
	} {
		if got := arcs(mustRead(t, text, Options{})); got != plain {
			t.Errorf("%q: got %s, want %s", text, got, plain)
		}
		if _, err := read(text, weights); err == nil {
			t.Errorf("%q: its weights are accepted", text)
		}
	}
}

func TestIntegerWeightsAreRecognised(t *testing.T) {
	for text, want := range map[string]bool{"1 2 3.0\n2 3 1e3\n": true, "1 2 3\n2 3 .5\n": false, "1 2\n": true} {
		if got := mustRead(t, text, weights).Graph.IntegerWeights; got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestLongLinesAndFields(t *testing.T) {
	long := strings.Repeat("x", 300<<10)
	filler := strings.Repeat("1,2,a\n", 2*sampleRows)
	// The quoted field makes the buffer move under the fields before it.
	f := mustRead(t, "# "+long+"\n"+filler+"3,4,\""+strings.Repeat(long+"\n", 9)+"\"\n5,6,"+long+"\n", Options{})
	if got := arcs(f); !strings.HasSuffix(got, "1>2 3>4 5>6") || f.Edges != 2*sampleRows+2 {
		t.Errorf("got %d edges, ending %s", f.Edges, got[len(got)-20:])
	}
}
