// Package panels draws a grid of line charts that share one legend.
package panels

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Figure is rows of panels, all of one length.
type Figure struct {
	Title string
	// Keys lists the names of the lines. A name's place here sets its colour.
	Keys []string
	Rows [][]*Panel
}

// A Panel is one chart. Its X axis is logarithmic, and labels the values in
// use. An X of zero is drawn where 1 would be.
type Panel struct {
	Title, X, Y string
	LogY        bool
	// Floor, a power of ten, is where a logarithmic Y axis draws smaller values.
	Floor float64
	lines []*line
}

// A Stroke is a way to draw a line.
type Stroke uint8

// The strokes. Only Solid has marks.
const (
	Solid Stroke = iota
	Dashed
)

type line struct {
	key    string
	stroke Stroke
	points plotter.XYs
}

// Add extends the line that has this key and stroke.
func (p *Panel) Add(key string, s Stroke, x, y float64) {
	i := slices.IndexFunc(p.lines, func(l *line) bool { return l.key == key && l.stroke == s })
	if i < 0 {
		i, p.lines = len(p.lines), append(p.lines, &line{key: key, stroke: s})
	}
	p.lines[i].points = append(p.lines[i].points, plotter.XY{X: x, Y: y})
}

const (
	panelWidth, panelHeight = 250, 190
	headHeight, margin      = 54, 8
)

// Okabe and Ito's colours, which colour-blind readers can tell apart.
var colours = []uint32{0x0072b2, 0x56b4e9, 0xd55e00, 0xe69f00, 0x009e73, 0xcc79a7, 0x222222, 0x999999}

var shapes = []draw.GlyphDrawer{draw.BoxGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.TriangleGlyph{}}

func pen(key int, s Stroke) (draw.LineStyle, draw.GlyphStyle) {
	rgb := colours[key%len(colours)]
	c := color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xff}
	if s == Dashed {
		return draw.LineStyle{Color: c, Width: 1, Dashes: []vg.Length{4, 2}}, draw.GlyphStyle{}
	}
	return draw.LineStyle{Color: c, Width: 1.5}, draw.GlyphStyle{Color: c, Radius: 2.2, Shape: shapes[key%len(shapes)]}
}

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, YAlign: text.YCenter, Handler: plot.DefaultTextHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
	}
}

// Save writes the figure in the format that the path's extension names, and
// makes its folder.
func (f Figure) Save(path string) error {
	plots := make([][]*plot.Plot, len(f.Rows))
	for i, row := range f.Rows {
		for _, p := range row {
			drawn, err := p.plot(f.Keys)
			if err != nil {
				return fmt.Errorf("figure %s, panel %q: %w", path, p.Title, err)
			}
			plots[i] = append(plots[i], drawn)
		}
	}
	ext := filepath.Ext(path)
	if len(plots) == 0 || ext == "" {
		return fmt.Errorf("figure %s: it needs a panel and a file extension", path)
	}
	tiles := draw.Tiles{
		Rows: len(plots), Cols: len(plots[0]), PadX: 2 * margin, PadY: 2 * margin,
		PadTop: headHeight, PadBottom: margin, PadLeft: margin, PadRight: 2 * margin,
	}
	out, err := draw.NewFormattedCanvas(vg.Length(tiles.Cols*panelWidth), vg.Length(tiles.Rows*panelHeight+headHeight), ext[1:])
	if err != nil {
		return fmt.Errorf("figure %s: %w", path, err)
	}
	c := draw.New(out)
	c.SetColor(color.White)
	c.Fill(c.Path())
	f.drawHead(c)
	for i, row := range plot.Align(plots, tiles, c) {
		for j, tile := range row {
			plots[i][j].Draw(tile)
		}
	}
	var buf bytes.Buffer
	if _, err := out.WriteTo(&buf); err != nil {
		return err
	}
	data := buf.Bytes()
	if ext == ".svg" {
		data = excessDigits.ReplaceAll(data, []byte("$1"))
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o644)
}

// excessDigits matches a path's coordinate that is finer than a tenth of a point.
var excessDigits = regexp.MustCompile(`([ML,]\d+\.\d)\d+`)

func (f Figure) drawHead(c draw.Canvas) {
	at := vg.Point{X: 2 * margin, Y: c.Max.Y - 14}
	c.FillText(lettering(13), at, f.Title)
	at.Y -= 21
	for i, key := range f.Keys {
		stroke, mark := pen(i, Solid)
		c.StrokeLine2(stroke, at.X, at.Y, at.X+20, at.Y)
		c.DrawGlyph(mark, vg.Point{X: at.X + 10, Y: at.Y})
		c.FillText(lettering(10), vg.Point{X: at.X + 24, Y: at.Y}, key)
		at.X += 40 + lettering(10).Width(key)
	}
}

func (p *Panel) plot(keys []string) (*plot.Plot, error) {
	out := plot.New()
	out.Title.Text, out.X.Label.Text, out.Y.Label.Text = p.Title, p.X, p.Y
	out.Title.TextStyle.Font = lettering(11).Font
	for _, a := range []*plot.Axis{&out.X, &out.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font = lettering(9).Font, lettering(8).Font
	}
	var (
		xs    []float64
		first string
	)
	for _, l := range slices.Backward(p.lines) { // the first line goes on top
		key := slices.Index(keys, l.key)
		if key < 0 {
			return nil, fmt.Errorf("the line %q is not in the legend", l.key)
		}
		points := slices.Clone(l.points)
		for i := range points {
			pt := &points[i]
			if pt.X == 0 {
				pt.X, first = 1, "0"
			}
			if p.LogY {
				pt.Y = max(pt.Y, p.Floor)
			}
			if pt.X <= 0 || p.LogY && pt.Y <= 0 {
				return nil, fmt.Errorf("the line %q has %v on a logarithmic axis", l.key, *pt)
			}
			xs = append(xs, pt.X)
		}
		curve, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		curve.LineStyle, marks.GlyphStyle = pen(key, l.stroke)
		if out.Add(curve); l.stroke == Solid {
			out.Add(marks)
		}
	}
	if len(xs) == 0 {
		return nil, errors.New("there is nothing to draw")
	}
	slices.Sort(xs)
	logarithmic(&out.X, slices.Compact(xs), first)
	if p.LogY {
		var decades []float64
		for e := math.Floor(math.Log10(out.Y.Min)); e <= math.Ceil(math.Log10(out.Y.Max)); e++ {
			decades = append(decades, math.Pow(10, e))
		}
		if first = ""; out.Y.Min == p.Floor {
			first = fmt.Sprint("≤", p.Floor)
		}
		logarithmic(&out.Y, decades, first)
	} else {
		out.Y.Min, out.Y.Max = 0, out.Y.Max*1.05
		out.Y.Tick.Marker = plot.TickerFunc(majorTicks)
	}
	return out, nil
}

// logarithmic makes an axis span ascending values, and labels those that have
// room. first, if set, replaces the first label.
func logarithmic(a *plot.Axis, values []float64, first string) {
	a.Scale, a.Min, a.Max = plot.LogScale{}, values[0]/1.1, values[len(values)-1]*1.1
	var ticks plot.ConstantTicks
	for _, v := range values {
		if len(ticks) > 0 && math.Log(v/ticks[len(ticks)-1].Value) < math.Log(a.Max/a.Min)/14 {
			continue
		}
		label := strconv.FormatFloat(v, 'f', -1, 32)
		switch {
		case len(ticks) == 0 && first != "":
			label = first
		case v >= 1000 && math.Mod(v, 1000) == 0:
			label = strconv.Itoa(int(v/1000)) + "k"
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	a.Tick.Marker = ticks
}

func majorTicks(lo, hi float64) []plot.Tick {
	return slices.DeleteFunc(plot.DefaultTicks{}.Ticks(lo, hi), plot.Tick.IsMinor)
}
