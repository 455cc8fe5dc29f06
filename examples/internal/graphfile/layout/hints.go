package layout

import (
	"fmt"
	"slices"
	"strings"
)

// Hints are what the user has said of a file. Messages name them as flags.
type Hints struct {
	Header Header
	Format Format
	// From, To and Weight are each a column's name in any letter case, its number
	// from 1, or empty.
	From, To, Weight    string
	Weights, Undirected bool
}

// NamesEnds says that -from or -to was given.
func (o *Hints) NamesEnds() bool { return o.From != "" || o.To != "" }

func (o *Hints) namesColumns() bool { return o.NamesEnds() || o.Weight != "" }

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
	FormatMETIS
	FormatAdjacency // a vertex, and then its neighbours, under any separator
)

// FormatNames has the name of each Format.
var FormatNames = []string{"auto", "edgelist", "csv", "semicolon", "tsv", "pipe", "dimacs", "mtx", "metis", "adjlist"}

// separators[f] is the separator of the table format f. A space stands for any
// run of blanks.
const separators = "\x00 ,;\t|"

func formatOf(sep byte) Format { return Format(strings.IndexByte(separators, sep)) }

// String returns the name that Set accepts.
func (f Format) String() string { return FormatNames[f] }

// Set parses auto, edgelist, csv, semicolon, tsv, pipe, dimacs, mtx, metis or adjlist.
func (f *Format) Set(name string) error { return setByName(f, FormatNames, name) }

func setByName[T ~uint8](value *T, names []string, name string) error {
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("want one of %s", strings.Join(names, ", "))
	}
	*value = T(i)
	return nil
}
