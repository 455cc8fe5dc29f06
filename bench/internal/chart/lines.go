package chart

import (
	"errors"
	"fmt"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Point is one measurement on a line.
type Point struct{ X, Y float64 }

// A Line is one named curve. A line with no points keeps its colour unused.
type Line struct {
	Name   string
	Points []Point
	// Dashed draws it broken and without marks, as for a bound or a reference.
	Dashed bool
}

// Lines is a line chart. A linear Y axis includes zero.
type Lines struct {
	Title string
	X, Y  Axis
	Lines []Line
}

var glyphs = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
	draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{},
}

// Save writes the chart to a path ending in .svg or .png, and makes its folder.
func (c Lines) Save(path string) error {
	p, key := newPlot(c.Title), newLegend()
	p.Add(newGrid())
	drawn := false
	for i, l := range c.Lines {
		if len(l.Points) == 0 {
			continue
		}
		xys := make(plotter.XYs, len(l.Points))
		for j, pt := range l.Points {
			if err := errors.Join(c.X.check(pt.X), c.Y.check(pt.Y)); err != nil {
				return fmt.Errorf("chart %s, line %q: %w", path, l.Name, err)
			}
			xys[j] = plotter.XY(pt)
		}
		line, marks, err := plotter.NewLinePoints(xys)
		if err != nil {
			return fmt.Errorf("chart %s, line %q: %w", path, l.Name, err)
		}
		line.Color, line.Width = colour(i), 1.6
		marks.Color, marks.Shape, marks.Radius = colour(i), glyphs[i%len(glyphs)], 2.8
		if l.Dashed {
			line.Dashes = []vg.Length{5, 3}
			p.Add(line)
			key.add(l.Name, line)
		} else {
			p.Add(line, marks)
			key.add(l.Name, line, marks)
		}
		drawn = true
	}
	if !drawn {
		return fmt.Errorf("chart %s: no points to draw", path)
	}
	if !c.Y.Log {
		p.Y.Min, p.Y.Max = min(p.Y.Min, 0), p.Y.Max*1.05
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	return save(path, p, key, 480, 320)
}
