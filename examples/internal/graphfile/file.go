package graphfile

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/examples/internal/graphfile/text"
	"github.com/leeway/leeway/internal/graph"
)

// File is a graph together with the ids that its file gave the vertices.
//
// A vertex that a header declares but no edge touches takes no memory and has
// no index in Graph. It counts in Vertices and Unstored, All lists it, and
// Source gives it an index on demand.
type File struct {
	Name  string
	Graph *graph.Graph
	// Format is the format that was read, or FormatAuto for a generated graph.
	Format layout.Format
	// Columns are those that were read, if the file is a table.
	Columns layout.Columns
	// Vertices is the header's count for DIMACS, METIS and Matrix Market, and
	// otherwise the number of distinct ids.
	Vertices int
	// Edges is the number of edges that the file lists, before any mirroring.
	Edges int
	// Notes are the assumptions that the read made, each as "file:line: text".
	// Show them to the user, on standard error.
	Notes []string

	// Indices run through numbers, then names, then late.
	numbers []uint64 // ascending
	names   []string // in order of appearance
	late    []uint64 // isolated vertices that Source has stored

	first     uint32 // where the first edge starts
	declared  bool   // the ids are 1 to Vertices
	bipartite bool   // a number is twice the id, plus 1 on the right side
}

// NoIndex is the index that All gives a vertex that is not stored in Graph.
const NoIndex = ^uint32(0)

// FromGraph wraps a generated graph, whose ids are its indices.
func FromGraph(g *graph.Graph, name string) *File {
	f := &File{Name: name, Graph: g, Vertices: g.NumVertices(), Edges: g.NumArcs()}
	f.numbers = make([]uint64, f.Vertices)
	for v := range f.numbers {
		f.numbers[v] = uint64(v)
	}
	if g.Mirrored {
		f.Edges /= 2 // the generators make no self-loops
	}
	return f
}

// Unstored returns the number of vertices that have no index in Graph. Each is
// a component of its own, and no search reaches it.
func (f *File) Unstored() int { return f.Vertices - f.Graph.NumVertices() }

// Source returns the index of the vertex with the file's own id or name. An
// empty id gives the default source, where the file's first edge starts.
//
// An unstored vertex is added to Graph, so call Source before sizing anything
// by Graph.NumVertices, and not while Graph is in use.
func (f *File) Source(id string) (uint32, error) {
	if id == "" {
		if f.Edges > 0 || !f.declared {
			return f.first, nil
		}
		id = "1"
	}
	raw := text.Trim([]byte(id))
	name, _ := text.NormalName(nil, raw)
	if i := slices.Index(f.names, string(name)); i >= 0 {
		return uint32(len(f.numbers) + i), nil
	}
	if n, ok := f.number(raw); ok {
		if i, ok := slices.BinarySearch(f.numbers, n); ok {
			return uint32(i), nil
		}
		if f.declared && n >= 1 && n <= uint64(f.Vertices) {
			return f.store(n), nil
		}
	}
	// Failing an exact match, another spelling will do if it fits one vertex.
	var alike []uint32
	key := text.LookalikeKey(string(name))
	for i, other := range f.names {
		if text.LookalikeKey(other) == key {
			alike = append(alike, uint32(len(f.numbers)+i))
		}
	}
	switch len(alike) {
	case 0:
		return 0, fmt.Errorf("%s: vertex %s is not in the graph (%s)", f.Name, text.Show(id), f.describeIDs())
	case 1:
		return alike[0], nil
	default:
		return 0, fmt.Errorf("%s: vertex %s is ambiguous: the graph has %s and %s",
			f.Name, text.Show(id), text.Show(f.ID(alike[0])), text.Show(f.ID(alike[1])))
	}
}

// number returns the entry that id would have in f.numbers.
func (f *File) number(id []byte) (uint64, bool) {
	if !f.bipartite {
		return text.ParseWhole(id)
	}
	var side uint64
	if len(id) > 0 {
		if i := strings.IndexByte("LRlr", id[0]); i >= 0 {
			side, id = uint64(i%2), id[1:]
		}
	}
	n, ok := text.ParseWhole(id)
	return 2*n + side, ok && n < 1<<63
}

func (f *File) store(id uint64) uint32 {
	i := slices.Index(f.late, id)
	if i < 0 {
		i = len(f.late)
		f.late = append(f.late, id)
		f.Graph.Offsets = append(f.Graph.Offsets, uint32(f.Graph.NumArcs()))
	}
	return uint32(len(f.numbers) + i)
}

func (f *File) describeIDs() string {
	switch {
	case f.declared:
		return fmt.Sprintf("its ids run from 1 to %d", f.Vertices)
	case len(f.names) > 0:
		return "its vertices have names such as " + text.Show(f.names[0])
	case f.bipartite:
		return "it is bipartite, with ids such as " + f.ID(f.first)
	default:
		return fmt.Sprintf("its %d ids lie between %s and %s", f.Vertices, f.ID(0), f.ID(uint32(f.Vertices-1)))
	}
}

// ID returns the file's own id or name for the index v.
func (f *File) ID(v uint32) string {
	i := int(v) - len(f.numbers)
	switch {
	case i < 0 && f.bipartite:
		return string("LR"[f.numbers[v]%2]) + strconv.FormatUint(f.numbers[v]/2, 10)
	case i < 0:
		return strconv.FormatUint(f.numbers[v], 10)
	case f.declared:
		return strconv.FormatUint(f.late[i], 10)
	default:
		return f.names[i]
	}
}

// All yields the index and id of each of the file's Vertices: numbers in
// ascending order, then names in order of appearance. An unstored vertex has
// the index NoIndex.
func (f *File) All() iter.Seq2[uint32, string] {
	return func(yield func(uint32, string) bool) {
		next := 0 // the first of f.numbers that is still to come
		for i := range f.Vertices {
			if !f.declared {
				if !yield(uint32(i), f.ID(uint32(i))) {
					return
				}
				continue
			}
			v, id := NoIndex, uint64(i)+1
			if next < len(f.numbers) && f.numbers[next] == id {
				v = uint32(next)
				next++
			} else if late := slices.Index(f.late, id); late >= 0 {
				v = uint32(len(f.numbers) + late)
			}
			if !yield(v, strconv.FormatUint(id, 10)) {
				return
			}
		}
	}
}
