package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A BarSeries has one bar in each group. NaN leaves a bar out.
type BarSeries struct {
	Name   string
	Values []float64
	// Labels, if set, are written after the bars instead of their values.
	Labels []string
}

// Bars is a chart of horizontal bars, in groups from top to bottom.
type Bars struct {
	Title  string
	Value  Axis
	Groups []string
	Series []BarSeries
}

// Save writes the chart to a path ending in .svg or .png, and makes its folder.
func (c Bars) Save(path string) error {
	p, key := newPlot(c.Title), newLegend()
	lo, hi := math.Inf(1), 0.0
	for i, s := range c.Series {
		if len(s.Values) != len(c.Groups) || s.Labels != nil && len(s.Labels) != len(c.Groups) {
			return fmt.Errorf("chart %s, series %q: want a value and label for each of %d groups", path, s.Name, len(c.Groups))
		}
		for _, v := range s.Values {
			if math.IsNaN(v) {
				continue
			}
			if err := c.Value.check(v); err != nil {
				return fmt.Errorf("chart %s, series %q: %w", path, s.Name, err)
			}
			lo, hi = min(lo, v), max(hi, v)
		}
		key.add(s.Name, swatch{colour(i)})
	}
	if hi == 0 {
		return fmt.Errorf("chart %s: no bars to draw", path)
	}
	grid := newGrid()
	grid.Horizontal.Color = nil
	p.Add(grid, barPlotter(c))
	names := slices.Clone(c.Groups)
	slices.Reverse(names)
	p.NominalY(names...)
	p.Y.Min, p.Y.Max = -0.5, float64(len(names))-0.5
	// The range leaves room for the longest bar's label.
	p.X.Min, p.X.Max = 0, hi*1.25
	if c.Value.Log {
		p.X.Min, p.X.Max = lo/2, hi*math.Pow(2*hi/lo, 0.2)
	}
	c.Value.apply(&p.X)
	return save(path, p, key, 560, vg.Length(100+len(c.Groups)*(len(c.Series)+1)*12))
}

type barPlotter Bars

func (b barPlotter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := p.X.Tick.Label
	style.Font, style.XAlign, style.YAlign = sans(9), text.XLeft, text.YCenter
	thick := (y(1) - y(0)) / vg.Length(len(b.Series)+1)
	for i, s := range b.Series {
		for g, v := range s.Values {
			if math.IsNaN(v) {
				continue
			}
			top := y(float64(len(b.Groups)-1-g)) + thick*(vg.Length(len(b.Series))/2-vg.Length(i))
			fill(&c, colour(i), vg.Point{X: c.Min.X, Y: top - thick + 1}, vg.Point{X: x(v), Y: top})
			label := fmt.Sprintf("%.3g", v)
			if s.Labels != nil {
				label = s.Labels[g]
			} else if v >= 1000 {
				label = fmt.Sprintf("%.0f", v)
			}
			c.FillText(style, vg.Point{X: x(v) + 3, Y: top - thick/2 + 1}, label)
		}
	}
}

type swatch struct{ color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) { fill(c, s.Color, c.Min, c.Max) }

func fill(c *draw.Canvas, with color.Color, from, to vg.Point) {
	c.SetColor(with)
	c.Fill(vg.Rectangle{Min: from, Max: to}.Path())
}
