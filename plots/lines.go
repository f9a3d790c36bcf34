package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// A series of up to fewPoints has a marker on each; a longer one has spacedMarkers.
	fewPoints     = 60
	spacedMarkers = 9
	// grain is the narrowest detail worth drawing, in points.
	grain = 0.4
)

// lines draws a figure's series inside its axes.
type lines struct{ *Figure }

func (l lines) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	looks := l.looks()
	// Far-off values are pulled in, since clipping them loses precision.
	reach := 1000 * (p.Y.Max - p.Y.Min)
	place := func(x, y float64) vg.Point {
		return vg.Point{X: toX(max(p.X.Min, min(x, p.X.Max))), Y: toY(max(p.Y.Min-reach, min(y, p.Y.Max+reach)))}
	}
	for n, s := range l.Series {
		for _, run := range s.finiteRuns(s.Low, s.High) {
			low, high := s.points(s.Low, run, place), s.points(s.High, run, place)
			slices.Reverse(high)
			c.FillPolygon(looks[n].band, c.ClipPolygonY(append(low, high...)))
		}
	}
	for n, s := range l.Series {
		for _, run := range s.finiteRuns(s.Y) {
			if !s.MarkersOnly {
				c.StrokeLines(looks[n].line, c.ClipLinesY(s.points(s.Y, run, place))...)
			}
			if end := run[1]; end < len(s.Y) && math.IsInf(s.Y[end], 1) {
				cross := draw.GlyphStyle{Color: looks[n].line.Color, Radius: 5, Shape: draw.CrossGlyph{}}
				c.DrawGlyphNoClip(cross, place(s.x(end-1), max(p.Y.Min, min(s.Y[end-1], p.Y.Max))))
			}
		}
	}
	several := len(slices.DeleteFunc(slices.Clone(l.Series), func(s Series) bool { return s.MarkersOnly })) > 1
	for n, s := range l.Series {
		glyph := looks[n].glyph
		if s.MarkersOnly && len(s.Y) > fewPoints {
			glyph.Radius /= 2
		}
		for _, i := range s.marked(n, len(l.Series), several) {
			if isFinite(s.Y[i]) && isFinite(s.x(i)) {
				c.DrawGlyph(glyph, place(s.x(i), s.Y[i]))
			}
		}
	}
}

// marked returns where the markers go. Each series has its own places, so that
// overlapping lines all show. A long line on its own needs none.
func (s Series) marked(series, of int, severalLines bool) (indices []int) {
	for i, y := range s.Y {
		alone := (i == 0 || !isFinite(s.Y[i-1])) && (i+1 == len(s.Y) || !isFinite(s.Y[i+1]))
		if len(s.Y) <= fewPoints || s.MarkersOnly || alone && isFinite(y) && len(s.Y) < 1000 {
			indices = append(indices, i)
		}
	}
	for m := 0; m < spacedMarkers && severalLines && len(s.Y) > fewPoints && !s.MarkersOnly; m++ {
		indices = append(indices, int(float64(len(s.Y))*(float64(m)+(float64(series)+0.5)/float64(of))/spacedMarkers))
	}
	return indices
}

// finiteRuns returns the half-open ranges of indices over which X and all the columns are finite.
func (s Series) finiteRuns(columns ...[]float64) (runs [][2]int) {
	for i := range columns[0] {
		if !isFinite(s.x(i)) || !isFinite(columns[0][i]) || !isFinite(columns[len(columns)-1][i]) {
			continue
		}
		if last := len(runs) - 1; last >= 0 && runs[last][1] == i {
			runs[last][1]++
		} else {
			runs = append(runs, [2]int{i, i + 1})
		}
	}
	return runs
}

// points places a run of values. Of those that share a grain of width it keeps
// the lowest and the highest, so that no spike is lost.
func (s Series) points(y []float64, run [2]int, place func(x, y float64) vg.Point) []vg.Point {
	kept := []vg.Point{place(s.x(run[0]), y[run[0]])}
	for i := run[0] + 1; i < run[1]; {
		left, low, high := place(s.x(i), 0).X, i, i
		for i++; i < run[1] && math.Abs(float64(place(s.x(i), 0).X-left)) < grain; i++ {
			if y[i] < y[low] {
				low = i
			} else if y[i] > y[high] {
				high = i
			}
		}
		ends := []int{min(low, high), max(low, high)}
		if i == run[1] {
			ends = append(ends, i-1)
		}
		for _, j := range slices.Compact(ends) {
			kept = append(kept, place(s.x(j), y[j]))
		}
	}
	return kept
}

// drawLegend fills rows along the bottom of the canvas, and returns what is left above them.
func (f *Figure) drawLegend(c draw.Canvas) draw.Canvas {
	const sample, gap, rowHeight = 22, 13, 11
	style, looks := lettering(8), f.looks()
	style.YAlign = draw.YCenter
	var named []int
	var width vg.Length
	for n, s := range f.Series {
		if s.Name != "" {
			named, width = append(named, n), max(width, sample+3+style.Width(s.Name)+gap)
		}
	}
	if len(named) == 0 {
		return c
	}
	fit := max(1, int((c.Size().X+gap)/width))
	rows := (len(named) + fit - 1) / fit
	columns := (len(named) + rows - 1) / rows
	// A very long legend shrinks rather than squeeze out the axes.
	shrink := min(1, c.Size().Y/2/vg.Length(rows*rowHeight), (c.Size().X+gap)/width)
	style.Font.Size *= shrink
	left := c.Center().X - (vg.Length(columns)*width-gap)*shrink/2
	for slot, n := range named {
		at := vg.Point{X: left + vg.Length(slot%columns)*width*shrink, Y: c.Min.Y + (vg.Length(rows-slot/columns)-0.5)*rowHeight*shrink}
		if !f.Series[n].MarkersOnly {
			c.StrokeLine2(looks[n].line, at.X, at.Y, at.X+sample*shrink, at.Y)
		}
		c.DrawGlyphNoClip(looks[n].glyph, at.Add(vg.Point{X: sample * shrink / 2}))
		c.FillText(style, at.Add(vg.Point{X: (sample + 3) * shrink, Y: shrink}), f.Series[n].Name)
	}
	return draw.Crop(c, 0, 0, vg.Length(rows*rowHeight)*shrink+4, 0)
}
