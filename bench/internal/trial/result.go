package trial

import (
	"fmt"
	"slices"
)

// A Result is a workload's outcome.
type Result struct {
	Name    string  `json:"name"`
	Title   string  `json:"title"`
	Method  string  `json:"method"`
	Rows    []Row   `json:"rows"`
	Ratios  []Ratio `json:"ratios,omitempty"`
	Limits  []Check `json:"limits,omitempty"`
	Untimed bool    `json:"-"`
	Note    string  `json:"-"`
}

// A Row is an entry's outcome. Times and allocations are per task.
type Row struct {
	Name    string `json:"name"`
	Variant string `json:"variant,omitempty"`
	Peer    bool   `json:"peer"`
	Skipped string `json:"skipped,omitempty"`
	// Beaten says that another variant of the same name did better.
	Beaten bool   `json:"beaten,omitempty"`
	Tasks  int    `json:"tasks,omitempty"`
	Nanos  Spread `json:"ns_per_task,omitzero"`
	// Relative is this row's time over the first row's, in the same round.
	Relative Spread        `json:"over_first,omitzero"`
	Allocs   float64       `json:"allocs_per_task"`
	Bytes    float64       `json:"bytes_per_task"`
	Figures  []NamedSpread `json:"figures,omitempty"`
}

// A NamedSpread is a Figure over the rounds.
type NamedSpread struct {
	Name string `json:"name"`
	Spread
}

// A Ratio is the outcome of a Comparison.
type Ratio struct {
	Label   string `json:"label"`
	Of      string `json:"of"`
	Against string `json:"against"`
	Spread
	Target float64 `json:"target,omitempty"`
	// Met is nil without a target.
	Met *bool `json:"met,omitempty"`
}

// A Check is the outcome of a Limit.
type Check struct {
	Label string `json:"label"`
	Spread
	Min float64 `json:"min,omitempty"`
	Max float64 `json:"max,omitempty"`
	Met bool    `json:"met"`
}

// Label returns the row's name and variant.
func (r Row) Label() string { return Entry{Name: r.Name, Variant: r.Variant}.Label() }

// Figure returns the row's figure of that name, if it has one.
func (r Row) Figure(name string) (Spread, bool) {
	for _, f := range r.Figures {
		if f.Name == name {
			return f.Spread, true
		}
	}
	return Spread{}, false
}

// Row returns the best row of a name, if one was run.
func (r Result) Row(name string) (Row, bool) {
	for _, row := range r.Rows {
		if row.Name == name && !row.Beaten && row.Skipped == "" {
			return row, true
		}
	}
	return Row{}, false
}

// Caption returns a label of the workload or of one of its ratios, with the note.
func (r Result) Caption(label string) string {
	if r.Note == "" {
		return label
	}
	return label + " (" + r.Note + ")"
}

func (r record) spread(of func(Sample) float64) Spread {
	rounds := make([]float64, len(r.samples))
	for i, s := range r.samples {
		rounds[i] = of(s)
	}
	return SpreadOf(rounds)
}

func (r record) row(timed bool) Row {
	row := Row{Name: r.Name, Variant: r.Variant, Peer: r.Peer, Skipped: r.Skip}
	if r.Skip != "" {
		return row
	}
	row.Tasks = r.samples[0].Tasks
	if timed {
		row.Nanos = r.spread(Sample.Nanos)
	}
	row.Allocs = r.spread(func(s Sample) float64 { return float64(s.Allocs) / float64(s.Tasks) }).Median
	row.Bytes = r.spread(func(s Sample) float64 { return float64(s.Bytes) / float64(s.Tasks) }).Median
	for i, f := range r.samples[0].Figures {
		row.Figures = append(row.Figures, NamedSpread{f.Name, r.spread(func(s Sample) float64 { return s.Figures[i].Value })})
	}
	return row
}

func summarise(w Workload, records []record) (Result, error) {
	res := Result{Name: w.Name, Title: w.Title, Method: w.Method, Untimed: w.Untimed, Note: w.Note}
	for _, rec := range records {
		res.Rows = append(res.Rows, rec.row(!w.Untimed))
	}
	if len(res.Rows) == 0 || res.Rows[0].Skipped != "" {
		return res, nil
	}
	if !w.Untimed {
		res.rank()
	}
	for _, c := range w.Comparisons {
		ratio, err := res.compare(c)
		if err != nil {
			return res, err
		}
		res.Ratios = append(res.Ratios, ratio)
	}
	for _, l := range w.Limits {
		row, _ := res.Row(l.Of)
		s, ok := row.Figure(l.Figure)
		if !ok {
			return res, fmt.Errorf("%q did not measure %q", l.Of, l.Figure)
		}
		res.Limits = append(res.Limits, Check{l.Label, s, l.Min, l.Max, s.Median >= l.Min && (l.Max == 0 || s.Median <= l.Max)})
	}
	return res, nil
}

// rank divides each row's time by the first row's, and marks all but the fastest
// variant of each name as beaten.
func (r *Result) rank() {
	best := map[string]*Row{}
	for i := range r.Rows {
		row := &r.Rows[i]
		if row.Skipped != "" {
			continue
		}
		row.Relative = Paired(row.Nanos, r.Rows[0].Nanos)
		if b := best[row.Name]; b != nil && b.Relative.Median <= row.Relative.Median {
			row.Beaten = true
			continue
		} else if b != nil {
			b.Beaten = true
		}
		best[row.Name] = row
	}
}

// compare takes, of all the rivals and their variants, the one that leaves the
// lowest median ratio.
func (r Result) compare(c Comparison) (Ratio, error) {
	ratio := Ratio{Label: c.Label, Of: c.Of, Target: c.Target}
	ours, ok := r.Row(c.Of)
	if !ok {
		return ratio, fmt.Errorf("%q was not run", c.Of)
	}
	for _, row := range r.Rows {
		rival := slices.Contains(c.Against, row.Name) || c.Against == nil && row.Peer
		if !rival || row.Skipped != "" {
			continue
		}
		if s := paired(row.Nanos, ours.Nanos, max(c.Divisor, 1)); ratio.Against == "" || s.Median < ratio.Median {
			ratio.Against, ratio.Spread = row.Label(), s
		}
	}
	if ratio.Against == "" {
		return ratio, fmt.Errorf("no rival of %q was run", c.Of)
	}
	if c.Target > 0 {
		met := ratio.Median >= c.Target
		ratio.Met = &met
	}
	return ratio, nil
}
