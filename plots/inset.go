package plots

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
)

// Inset is a small framed copy of a part of a [Figure], drawn larger inside its axes.
type Inset struct {
	// XMin and XMax are the span to magnify.
	XMin, XMax float64
	// YMin and YMax fix the inset's vertical axis. If they are equal, it fits the data in the span.
	YMin, YMax float64
	// Place is a corner. If it is empty, the inset goes where it hides the least.
	Place Place
}

func (f *Figure) checkInset() error {
	in := f.Inset
	if in == (Inset{}) {
		return nil
	}
	if err := cmp.Or(checkRanges("Inset", f.LogX, in.XMin, in.XMax, in.YMin, in.YMax), in.Place.check("Inset.Place")); err != nil {
		return err
	}
	if in.XMin == in.XMax || f.heights(interval{in.XMin, in.XMax}) == nowhere {
		return fmt.Errorf("no series has values between Inset.XMin, %v, and XMax, %v; set them to the span to magnify", in.XMin, in.XMax)
	}
	if in.Place != "" && in.Place == f.Legend {
		return fmt.Errorf("the inset and the legend are both at the %s; move one", in.Place)
	}
	return nil
}

// inset is an [Inset] laid out on the page.
type inset struct {
	axes
	// source is the part of the main axes that it shows.
	source vg.Rectangle
}

const (
	insetFont = 7
	// insetShare is the inset's size as a share of the main axes.
	insetShare = 0.45
)

func (ch chart) placeInset() *inset {
	if ch.Inset == (Inset{}) {
		return nil
	}
	x, y := interval{ch.Inset.XMin, ch.Inset.XMax}, interval{ch.Inset.YMin, ch.Inset.YMax}
	if y.min == y.max {
		y = ch.heights(x)
		if shown := (interval{max(y.min, ch.main.y.min), min(y.max, ch.main.y.max)}); shown.min < shown.max {
			y = shown
		}
		y = y.padded(0.08)
	}
	size := ch.main.area.Size().Scale(insetShare)
	in := &inset{axes: ch.axes(x, y, int(size.X/40), max(4, int(size.Y/18)))}
	in.source = overlap(vg.Rectangle{Min: ch.main.place(x.min, y.min), Max: ch.main.place(x.max, y.max)}, ch.main.area)
	right, up := ch.Inset.Place.shares()
	box := boxWithin(ch.main.area, size, right, up)
	if ch.Inset.Place == "" {
		box = ch.emptiestBox(size, in.source)
	}
	in.fitInto(box, insetFont, 0)
	if len(in.xTicks) > 2 && in.place(in.xTicks[0].Value, y.min).X < in.area.Min.X+insetFont {
		in.xTicks = in.xTicks[1:] // it would run into the lowest number of the other axis
	}
	return in
}

// overlap returns the part of a that lies in b, or the nearest edge of b if there is none.
func overlap(a, b vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{Min: nearestIn(b, a.Min), Max: nearestIn(b, a.Max)}
}

func nearestIn(r vg.Rectangle, p vg.Point) vg.Point {
	return vg.Point{X: max(r.Min.X, min(p.X, r.Max.X)), Y: max(r.Min.Y, min(p.Y, r.Max.Y))}
}

func middle(r vg.Rectangle) vg.Point { return r.Min.Add(r.Max).Scale(0.5) }

// emptiestBox finds the place that hides the least of the lines, keeps clear of the legend and the source, and is near the source.
func (ch chart) emptiestBox(size vg.Point, source vg.Rectangle) (best vg.Rectangle) {
	const cell, steps = 3, 16
	inked := map[vg.Point]bool{}
	ink := func(p vg.Point) {
		inked[vg.Point{X: vg.Length(math.Round(float64(p.X / cell))), Y: vg.Length(math.Round(float64(p.Y / cell)))}.Scale(cell)] = true
	}
	for _, t := range ch.traces(ch.main, cell) {
		for _, p := range t.marks {
			ink(p)
		}
		for _, line := range t.lines {
			for i, to := range line[1:] {
				along := to.Sub(line[i])
				for done := vg.Length(0); done < length(along); done += cell {
					ink(line[i].Add(along.Scale(done / length(along))))
				}
			}
		}
	}
	least := vg.Length(math.Inf(1))
	for n := range (steps + 1) * (steps + 1) {
		box := boxWithin(ch.main.area, size, vg.Length(n%(steps+1))/steps, vg.Length(n/(steps+1))/steps)
		around := vg.Rectangle{Min: box.Min.Sub(vg.Point{X: cell, Y: cell}), Max: box.Max.Add(vg.Point{X: cell, Y: cell})}
		cost := length(middle(box).Sub(middle(source))) / 1000
		for p := range inked {
			if nearestIn(around, p) == p {
				cost++
			}
		}
		for _, kept := range []vg.Rectangle{source, ch.legend.box} {
			hidden := overlap(kept, around).Size()
			cost += hidden.X * hidden.Y
		}
		if cost < least {
			best, least = box, cost
		}
	}
	return best
}

// pointer is the line from the source to the inset.
func (in *inset) pointer() (from, to vg.Point) {
	from = nearestIn(in.source, middle(in.area))
	return from, nearestIn(in.area, from)
}
