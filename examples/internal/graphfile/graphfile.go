// Package graphfile reads graphs from edge lists, CSV and TSV tables, DIMACS
// and Matrix Market files, as people save them. Compression, encoding and format
// are recognised from the content; docs/graph-files.md has the rules.
//
// A read gives the whole graph or an error of the form "file:line: cause".
// Where it had to assume something, File.Notes says what.
package graphfile

import (
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/leeway/leeway/internal/graph"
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
	if isTerminal(opts.Progress) {
		p := newProgress(r, name, opts.Progress)
		defer p.erase()
		r = p
	}
	ld := &loader{opts: opts, file: File{Name: name}, mirror: opts.Undirected}
	text, err := decode(r)
	if err != nil {
		return nil, ld.errorAt(1, "%w", err)
	}
	ld.lines = newLines(text)
	if err := ld.read(); err != nil {
		return nil, err
	}
	return ld.build()
}

// loader is the state of one read.
type loader struct {
	opts      Options
	lines     *lines
	ids       interner
	weights   weightParser
	arcs      graph.Builder
	stored    int64     // arcs, after mirroring
	firstEdge [2]uint32 // as labels
	mirror    bool
	file      File
	noted     map[string]bool // by format string
}

func (ld *loader) read() error {
	head := ld.lines.peek(sampleRows)
	if ld.lines.err != nil {
		return ld.inputError()
	}
	format := ld.opts.Format
	if format == FormatAuto {
		var err error
		if format, err = ld.detectFormat(head); err != nil {
			return err
		}
	}
	switch format {
	case FormatDIMACS:
		return ld.readDIMACS()
	case FormatMatrixMarket:
		return ld.readMatrixMarket()
	default:
		return ld.readTable(head)
	}
}

// addEdge records one data line, between two labels. The weight may be noWeight.
func (ld *loader) addEdge(from, to uint32, weight float64) error {
	ld.stored++
	if ld.mirror && from != to {
		ld.stored++
	}
	if ld.stored > graph.MaxArcs || ld.ids.count > graph.MaxVertices {
		return ld.errorf("the graph exceeds the limit of %d vertices or %d arcs", graph.MaxVertices, graph.MaxArcs)
	}
	if ld.file.Edges++; ld.file.Edges == 1 {
		ld.firstEdge = [2]uint32{from, to}
	}
	if weight == noWeight {
		ld.arcs.Add(from, to)
	} else {
		ld.arcs.AddWeighted(from, to, weight)
	}
	return nil
}

func (ld *loader) build() (*File, error) {
	if err := ld.checkDecimalMarks(); err != nil {
		return nil, err
	}
	ld.noteLookalikes()
	f := ld.file // a copy, so that the result does not keep the loader alive
	stored := int(ld.ids.count)
	var index func(label uint32) uint32
	f.numbers, f.names, index = ld.ids.finish()
	ld.arcs.Relabel(index)
	if f.Edges > 0 {
		f.first = index(ld.firstEdge[0])
	}
	if !f.declared {
		f.Vertices = stored
	}
	var err error
	if f.Graph, err = ld.arcs.Build(stored, ld.mirror); err != nil {
		return nil, ld.errorf("%w", err)
	}
	return &f, nil
}

func (ld *loader) errorAt(line int64, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", ld.file.Name, max(line, 1), fmt.Errorf(format, args...))
}

// errorf reports a fault in the line that was read last.
func (ld *loader) errorf(format string, args ...any) error {
	return ld.errorAt(ld.lines.number, format, args...)
}

// inputError reports why the lines ended early, or nil if they did not.
func (ld *loader) inputError() error {
	if ld.lines.err == nil {
		return nil
	}
	return ld.errorAt(ld.lines.errLine, "%w", ld.lines.err)
}

// note records an assumption. Only the first of each kind is kept.
func (ld *loader) note(line int64, format string, args ...any) {
	if ld.noted[format] {
		return
	}
	if ld.noted == nil {
		ld.noted = map[string]bool{}
	}
	ld.noted[format] = true
	ld.file.Notes = append(ld.file.Notes, ld.errorAt(line, format, args...).Error())
}

// show quotes a piece of a file for a message, short and safe for a terminal.
func show[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
