package graphfile

import (
	"io"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
)

// Options steer a read. The zero value detects everything and ignores weights.
type Options struct {
	// Undirected makes every edge usable both ways. A file that declares itself
	// symmetric is read that way regardless.
	Undirected bool
	// Weights asks for the file's weights, and refuses one that is negative or
	// not a finite number. Without it the graph has none.
	Weights bool
	// Header is the value of the -header flag, which messages refer to.
	Header layout.Header
	// Format is the value of the -format flag, which messages refer to.
	Format layout.Format
	// From, To and Weight are the values of the flags of those names: a column's
	// name in any letter case, or its number from 1. The reader chooses the
	// columns that are left empty.
	From, To, Weight string
	// Workers is how many goroutines may work at once. Zero means GOMAXPROCS.
	// The result does not depend on it.
	Workers int
	// Progress, if it is a terminal, shows how far a long read has come.
	Progress io.Writer

	chunkSize int // in bytes; tests set it, and zero means defaultChunkSize
}
