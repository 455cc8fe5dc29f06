package graphfile

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Options steer a read. The zero value detects everything and ignores weights.
type Options struct {
	// Undirected makes every edge usable both ways. A file that declares itself
	// symmetric is read that way regardless.
	Undirected bool
	// Weights asks for the file's weights, and refuses one that is negative or
	// not a finite number. Without it Graph.Weights is nil.
	Weights bool
	// Header is the value of the -header flag, which messages refer to.
	Header Header
	// Format is the value of the -format flag, which messages refer to.
	Format Format
	// Progress, if it is a terminal, shows how far a long read has come.
	Progress io.Writer
}

// Header says whether a table's first row names its columns. A *Header is a
// flag.Value.
type Header uint8

// The values of Header.
const (
	HeaderAuto Header = iota
	HeaderYes
	HeaderNo // also ignores the counts in SNAP and KONECT comments
)

var headerNames = []string{"auto", "yes", "no"}

// String returns the name that Set accepts.
func (h Header) String() string { return headerNames[h] }

// Set parses auto, yes or no.
func (h *Header) Set(name string) error { return setByName(h, headerNames, name) }

// Format is a file's syntax. A *Format is a flag.Value.
type Format uint8

// The values of Format.
const (
	FormatAuto      Format = iota
	FormatEdgeList         // fields between runs of spaces and tabs
	FormatCSV              // fields between commas
	FormatSemicolon        // fields between semicolons
	FormatTSV              // fields between single tabs
	FormatPipe             // fields between vertical bars
	FormatDIMACS
	FormatMatrixMarket
)

var formatNames = []string{"auto", "edgelist", "csv", "semicolon", "tsv", "pipe", "dimacs", "mtx"}

// separators[f] is the separator of the table format f. A space stands for any
// run of blanks.
const separators = "\x00 ,;\t|"

func formatOf(sep byte) Format { return Format(strings.IndexByte(separators, sep)) }

// String returns the name that Set accepts.
func (f Format) String() string { return formatNames[f] }

// Set parses auto, edgelist, csv, semicolon, tsv, pipe, dimacs or mtx.
func (f *Format) Set(name string) error { return setByName(f, formatNames, name) }

func setByName[T ~uint8](value *T, names []string, name string) error {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("want one of %s", strings.Join(names, ", "))
	}
	*value = T(i)
	return nil
}
