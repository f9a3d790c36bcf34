// Package plots draws figures fit to print, on gonum/plot. [Show] displays one
// wherever the code runs, and [Save] writes it as PNG, SVG or PDF.
package plots

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Drawing is anything that can be shown or saved: this package's figures, and gonum's *plot.Plot.
type Drawing interface {
	Draw(canvas draw.Canvas)
}

// Figure is a chart of lines. Series differ in colour, dashes and marker, so they
// survive greyscale and colour blindness. The legend goes below the axes.
type Figure struct {
	Title, XLabel, YLabel string
	Series                []Series
	// LogX spaces the horizontal axis logarithmically.
	LogX bool
	// YMin and YMax fix the vertical axis. If they are equal, it fits the data.
	YMin, YMax float64

	// problem is why a constructor could not make the figure. Show and Save return it.
	problem error
}

// Series is one line of a [Figure]. It has a gap wherever a value is not finite,
// and a cross where it leaves for +Inf.
type Series struct {
	// Name is its entry in the legend. With none it has no entry.
	Name string
	// X is 1, 2, 3, … if nil.
	X, Y []float64
	// Low and High, if not nil, are the edges of a shaded band.
	Low, High []float64
	// MarkersOnly leaves out the line and marks every point.
	MarkersOnly bool

	// style, counted from 1, keeps an algorithm's look the same across figures.
	style int
}

func (s Series) x(i int) float64 {
	if s.X == nil {
		return float64(i + 1)
	}
	return s.X[i]
}

func (f *Figure) check() error {
	if f.problem != nil {
		return f.problem
	}
	if len(f.Series) == 0 {
		return errors.New("the figure has no series; check that its result is not nil and holds such values")
	}
	if !(f.YMin <= f.YMax) || !isFinite(f.YMax-f.YMin) {
		return fmt.Errorf("Figure.YMin is %v and YMax %v; they must be finite, and YMin the lower", f.YMin, f.YMax)
	}
	for _, s := range f.Series {
		if s.X != nil && len(s.X) != len(s.Y) || (s.Low != nil || s.High != nil) && (len(s.Low) != len(s.Y) || len(s.High) != len(s.Y)) {
			return fmt.Errorf("the series %q has %d values in Y, %d in X, %d in Low and %d in High; those given must be equally long", s.Name, len(s.Y), len(s.X), len(s.Low), len(s.High))
		}
		if f.LogX && slices.ContainsFunc(s.X, func(x float64) bool { return x <= 0 }) {
			return fmt.Errorf("the series %q has an X that is not positive; unset LogX", s.Name)
		}
	}
	return nil
}

// Draw implements [Drawing].
func (f *Figure) Draw(c draw.Canvas) {
	if drawProblem(c, f.check()) {
		return
	}
	p := newPlot(f.Title, f.XLabel, f.YLabel)
	x, y := f.extent()
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x.min, x.max, y.min, y.max
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{whole: f.wholeX(), most: int(c.Size().X / 45)}, roundTicks{most: int(c.Size().Y / 26)}
	if f.LogX {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, logTicks{}
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid, lines{f})
	p.Draw(f.drawLegend(c))
}

type interval struct{ min, max float64 }

var nowhere = interval{math.Inf(1), math.Inf(-1)}

func (r *interval) include(values ...float64) {
	for _, v := range values {
		if isFinite(v) {
			r.min, r.max = min(r.min, v), max(r.max, v)
		}
	}
}

// padded widens the interval by a share of its length, and gives it one if it has none.
func (r interval) padded(share float64) interval {
	if r.min > r.max {
		return interval{0, 1}
	}
	r = interval{max(r.min, -1e300), min(r.max, 1e300)}
	pad := share * (r.max - r.min)
	if size := max(math.Abs(r.min), math.Abs(r.max)); r.max-r.min <= 1e-12*size || size < 1e-300 {
		pad = max(size/10, 1e-300)
		if size == 0 {
			pad = 1
		}
	}
	return interval{r.min - pad, r.max + pad}
}

func (f *Figure) extent() (x, y interval) {
	x, y = nowhere, nowhere
	longest := 0
	for _, s := range f.Series {
		for i := range s.Y {
			x.include(s.x(i))
		}
		y.include(s.Y...)
		y.include(s.Low...)
		y.include(s.High...)
		longest = max(longest, len(s.Y))
	}
	if y = y.padded(0.04); f.YMin < f.YMax {
		y = interval{f.YMin, f.YMax}
	}
	switch {
	case f.LogX:
		x = interval{math.Log(x.min), math.Log(x.max)}
		if !(x.min <= x.max) {
			x = nowhere
		}
		x = x.padded(0.03)
		return interval{math.Exp(x.min), math.Exp(x.max)}, y
	case longest <= fewPoints:
		return x.padded(0.03), y
	case x.min == 1:
		x.min = 0 // so that the axis starts on a label
	}
	return x.padded(0), y
}

func (f *Figure) wholeX() bool {
	return !slices.ContainsFunc(f.Series, func(s Series) bool {
		return slices.ContainsFunc(s.X, func(x float64) bool { return x != math.Trunc(x) })
	})
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
