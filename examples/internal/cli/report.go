package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/leeway/leeway/examples/internal/graphfile/layout"
	"github.com/leeway/leeway/sched"
)

// A Field is one named figure. Its value goes through encoding/json.
type Field struct {
	Name  string
	Value any
}

type report struct {
	Summary
	in                  Input
	stats               sched.WorklistStats
	elapsed, sequential time.Duration
	work                uint64
	unit                string
	sourced, verified   bool
}

func (r *report) print(w io.Writer, asJSON bool) error {
	var b bytes.Buffer
	if !asJSON {
		r.text(&b)
	} else if err := r.json(&b); err != nil {
		return err
	}
	if _, err := b.WriteTo(w); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

func (r *report) workRatio() float64 {
	if r.SequentialWork == 0 {
		return 1
	}
	return float64(r.work) / float64(r.SequentialWork)
}

// A usedColumn is a column of the file, and the part of an edge that it holds.
type usedColumn struct {
	role string
	layout.Column
}

func (r *report) columns() []usedColumn {
	c := r.in.File.Columns
	all := []usedColumn{{"from", c.From}, {"to", c.To}, {"weight", c.Weight}, {"type", c.Type}}
	return slices.DeleteFunc(all, func(c usedColumn) bool { return c.Number == 0 })
}

func (r *report) text(w io.Writer) {
	f, s, c := r.in.File, r.stats, r.in.Config
	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("graph", "%s: %d vertices, %d edges", f.Name, f.Vertices, f.Edges)
	if f.Format != layout.FormatAuto {
		line("format", "%v", f.Format)
	}
	if used := r.columns(); len(used) > 0 {
		var parts []string
		for _, c := range used {
			parts = append(parts, fmt.Sprint(c.role, " ", c.Column))
		}
		line("columns", "%s", strings.Join(parts, ", "))
	}
	if r.sourced {
		line("source", "%s", f.ID(r.in.Source))
	}
	line("topology", "%v", s.Topology)
	line("queue", "%v, width %d, depth %d, chunk %d, bound %d (k = %d)", c.Policy, s.Width, s.Depth, s.Chunk, s.Bound, c.K)
	refused := ""
	if s.PinFailures > 0 {
		refused = " (the system refused to pin)"
	}
	line("workers", "%d, pinning %v%s", s.Workers, s.Pinning, refused)
	line("items", "%d in %d buckets: %d shared through the queue, %d run pinned", s.Items, s.Buckets, s.Shared, s.Pinned)
	answers := make([]string, len(r.Fields))
	for i, field := range r.Fields {
		answers[i] = fmt.Sprint(strings.ReplaceAll(field.Name, "_", " "), " ", field.Value)
	}
	line("result", "%s", strings.Join(answers, ", "))
	line("work", "%d %s, %.3f times the sequential %d", r.work, r.unit, r.workRatio(), r.SequentialWork)
	line("time", "%v", r.elapsed.Round(time.Microsecond))
	if r.verified {
		line("verified", "the sequential algorithm agrees, and takes %v (%.2f times as long)",
			r.sequential.Round(time.Microsecond), float64(r.sequential)/float64(max(r.elapsed, 1)))
	}
}

// json writes the fields in a fixed order, which a map would not keep.
func (r *report) json(b *bytes.Buffer) error {
	f, s, c := r.in.File, r.stats, r.in.Config
	fields := []Field{{"graph", f.Name}, {"vertices", f.Vertices}, {"edges", f.Edges}}
	if r.sourced {
		fields = append(fields, Field{"source", f.ID(r.in.Source)})
	}
	fields = append(append(fields, r.Fields...), Field{"seconds", r.elapsed.Seconds()})
	if r.verified {
		fields = append(fields, Field{"sequential_seconds", r.sequential.Seconds()})
	}
	fields = append(fields, []Field{
		{"work", r.work}, {"sequential_work", r.SequentialWork}, {"work_ratio", r.workRatio()},
		{"topology", s.Topology.String()}, {"workers", s.Workers}, {"policy", c.Policy.String()},
		{"k", c.K}, {"bound", s.Bound}, {"width", s.Width}, {"depth", s.Depth}, {"chunk", s.Chunk},
		{"buckets", s.Buckets}, {"items", s.Items}, {"shared_items", s.Shared},
		{"pinning", s.Pinning.String()}, {"pinned_items", s.Pinned}, {"pin_failures", s.PinFailures},
	}...)
	if f.Format != layout.FormatAuto {
		fields = append(fields, Field{"format", f.Format.String()})
	}
	for _, c := range r.columns() {
		fields = append(fields, Field{c.role + "_column", cmp.Or(c.Name, strconv.Itoa(c.Number))})
	}
	before := '{'
	for _, field := range fields {
		value, err := json.Marshal(field.Value)
		if err != nil {
			return fmt.Errorf("reporting %s: %w", field.Name, err)
		}
		fmt.Fprintf(b, "%c%q:%s", before, field.Name, value)
		before = ','
	}
	b.WriteString("}\n")
	return nil
}
