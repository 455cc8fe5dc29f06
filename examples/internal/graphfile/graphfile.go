// Package graphfile reads graphs from edge lists, CSV and TSV tables, adjacency
// lists, and DIMACS, METIS and Matrix Market files, as people save them.
// Compression, encoding and format are recognised from the content;
// docs/graph-files.md has the rules.
//
// This package holds the formats. It builds on three below it, of which text is the
// lowest: text gives lines and fields, layout settles from the top of a file how the
// rest is laid out, and ids numbers the vertices. That rest is cut into chunks, which a
// pool parses in parallel; parallel.go says why the result is still that of
// reading line by line.
//
// A read gives the whole graph or an error of the form "file:line: cause".
// Where it had to assume something, File.Notes says what.
package graphfile

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/leeway/leeway/examples/internal/graphfile/ids"
	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
	"github.com/leeway/leeway/pool"
)

// Load reads the graph in the file at path, or on standard input if path is "-".
func Load(path string, opts Options) (*File, error) {
	if path == "-" {
		return Read(os.Stdin, "stdin", opts)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read from
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s: this is a folder, not a graph file", path)
	}
	return Read(f, path, opts)
}

// Read reads a graph from r, to its end. The name stands for r in messages.
func Read(r io.Reader, name string, opts Options) (*File, error) {
	r, erase := text.WithProgress(r, name, opts.Progress)
	defer erase()
	ld := &loader{opts: opts, file: File{Name: name}}
	ld.hints = layout.Hints{Header: opts.Header, Format: opts.Format, From: opts.From, To: opts.To, Weight: opts.Weight, Weights: opts.Weights, Undirected: opts.Undirected}
	ld.Name, ld.arcs.Loop = name, ld.each
	defer ld.stopWorkers()
	decoded, err := text.Decode(r)
	if err != nil {
		return nil, ld.ErrorAt(1, "%w", err)
	}
	ld.Lines = text.NewLines(decoded)
	if err := ld.read(); err != nil {
		return nil, err
	}
	f := ld.file // a copy, so that the result does not keep the loader alive
	for _, n := range ld.Notes {
		f.Notes = append(f.Notes, n.Text)
	}
	return &f, nil
}

// loader is the state of one read.
type loader struct {
	text.Cursor
	*layout.Plan
	opts  Options
	hints layout.Hints
	file  File
	pool  *pool.Pool // nil while the caller's goroutine does all the work

	// The rest belongs to merge while chunks are being read.
	ids   ids.Interner
	arcs  graph.Builder
	total tally
	marks text.Decimals
	open  openRow
}

func (ld *loader) read() (err error) {
	if ld.Plan, err = layout.Guess(&ld.Cursor, ld.hints); err != nil {
		return err
	}
	ld.file.Format, ld.file.Columns, ld.file.bipartite = ld.Format, ld.Columns, ld.Bipartite
	switch ld.Format {
	case layout.FormatDIMACS:
		return ld.readDIMACS()
	case layout.FormatMatrixMarket:
		return ld.readMatrixMarket(ld.Head)
	case layout.FormatMETIS:
		if err = ld.readMETIS(); err != nil && ld.opts.Format == layout.FormatAuto {
			err = fmt.Errorf("%w (give -format if this is not a METIS file)", err)
		}
		return err
	case layout.FormatAdjacency:
		return lists{ld}.read()
	default:
		return ld.readTable()
	}
}

// number gives the vertices their indices, once every row is read.
func (ld *loader) number() error {
	if err := ld.marks.Check(&ld.Cursor, ld.Format == layout.FormatSemicolon); err != nil {
		return err
	}
	ld.ids.NoteLookalikes(&ld.Cursor)
	f := &ld.file
	var indices ids.Indexer
	f.numbers, f.names, indices = ld.ids.Finish()
	ld.arcs.Relabel(indices.Relabel)
	if i := slices.IndexFunc(ld.arcs.Blocks, func(b graph.Block) bool { return len(b.Arcs) > 0 }); i >= 0 {
		f.first = ld.arcs.Blocks[i].Arcs[0].From
	}
	if f.Edges = int(ld.total.edges); !f.declared {
		f.Vertices = len(f.numbers) + len(f.names)
	}
	return nil
}

// build makes the graph, once the vertices have their indices.
func (ld *loader) build() (err error) {
	mirror := ld.Mirror || ld.total.twoWay > 0 && ld.total.twoWay == ld.total.edges
	if ld.file.Graph, err = ld.arcs.Build(len(ld.file.numbers)+len(ld.file.names), mirror); err != nil {
		return ld.Errorf("%w", err)
	}
	return nil
}
