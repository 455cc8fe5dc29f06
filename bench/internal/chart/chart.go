// Package chart draws the benchmarks' line and bar charts, in one style.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An Axis describes one scale of a chart.
type Axis struct {
	Label string
	// Log makes the scale logarithmic. Values must then be positive.
	Log bool
	// Ticks, if set, are the values to label, instead of round numbers.
	Ticks []float64
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart, and two greys.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0xd5, 0x5e, 0x00, 0xff},
	{0x00, 0x9e, 0x73, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0x99, 0x99, 0x99, 0xff}, {0x22, 0x22, 0x22, 0xff}, {0xc8, 0xbc, 0x20, 0xff},
}

const margin = vg.Length(10)

func colour(i int) color.Color { return palette[i%len(palette)] }

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text = title
	p.Title.TextStyle.Font = sans(13)
	p.Title.Padding = margin
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font = sans(11)
		a.Label.Padding = 4
		a.Tick.Label.Font = sans(10)
	}
	return p
}

func newGrid() *plotter.Grid {
	g := plotter.NewGrid()
	g.Horizontal.Color = color.Gray{0xe4}
	g.Vertical.Color = color.Gray{0xe4}
	return g
}

// check reports a value that the axis cannot show.
func (a Axis) check(v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) || a.Log && v <= 0 {
		return fmt.Errorf("the axis %q cannot show %v", a.Label, v)
	}
	return nil
}

// apply sets up dst, whose range must already cover the data.
func (a Axis) apply(dst *plot.Axis) {
	dst.Label.Text = a.Label
	values := a.Ticks
	if a.Log {
		dst.Scale = plot.LogScale{}
		dst.Min, dst.Max = dst.Min/1.15, dst.Max*1.15
		if values == nil {
			values = logTicks(dst.Min, dst.Max)
		}
	} else if values == nil && dst.Min < dst.Max {
		values = linearTicks(dst.Min, dst.Max)
	}
	if len(values) > 0 {
		ticks := make(plot.ConstantTicks, len(values))
		for i, v := range values {
			ticks[i] = plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 7, 64)}
		}
		dst.Tick.Marker = ticks
	}
}

// linearTicks returns three to eight round values in a range.
func linearTicks(lo, hi float64) (ticks []float64) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step >= 8 {
			step *= factor
		}
	}
	for i := math.Ceil(lo / step); i*step <= hi; i++ {
		ticks = append(ticks, float64(int64(i))*step) // never −0
	}
	return ticks
}

// logTicks returns round values in a range, more to a decade when it is short.
func logTicks(lo, hi float64) (ticks []float64) {
	for _, steps := range [][]float64{{1}, {1, 2, 5}, {1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9}} {
		ticks = nil
		for e := math.Floor(math.Log10(lo)); e <= math.Log10(hi); e++ {
			for _, s := range steps {
				if v := s * math.Pow(10, e); lo <= v && v <= hi {
					ticks = append(ticks, v)
				}
			}
		}
		if len(ticks) >= 4 {
			break
		}
	}
	return ticks
}

// A legend stands to the right of the plot, so that it hides no data.
type legend struct {
	plot.Legend
	width vg.Length
}

func newLegend() *legend {
	l := &legend{Legend: plot.NewLegend()}
	l.TextStyle.Font = sans(10)
	l.Top, l.Left, l.Padding, l.YOffs = true, true, 4, -3*margin
	return l
}

func (l *legend) add(name string, marks ...plot.Thumbnailer) {
	if name == "" {
		return
	}
	l.Add(name, marks...)
	l.width = max(l.width, l.TextStyle.Width(name)+l.ThumbnailWidth+2*margin)
}

// save writes p on white, in the format that path's extension names.
func save(path string, p *plot.Plot, l *legend, w, h vg.Length) error {
	ext := filepath.Ext(path)
	if ext != ".svg" && ext != ".png" {
		return fmt.Errorf("chart %s: the name must end in .svg or .png", path)
	}
	out, err := draw.NewFormattedCanvas(w+l.width, h, ext[1:])
	if err != nil {
		return err
	}
	c := draw.New(out)
	c.SetColor(color.White)
	c.Fill(c.Path())
	p.Draw(draw.Crop(c, margin, -margin-l.width, margin, -margin))
	l.Draw(draw.Crop(c, w, 0, 0, -margin))

	var b bytes.Buffer
	if _, err := out.WriteTo(&b); err != nil {
		return err
	}
	file := b.Bytes()
	if ext == ".svg" { // few readers have the font, and Arial has its widths
		file = bytes.ReplaceAll(file, []byte(":Liberation Sans;"), []byte(":Liberation Sans,Arial,sans-serif;"))
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, file, 0o644)
}
