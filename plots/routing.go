package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

func length(p vg.Point) vg.Length { return vg.Length(math.Hypot(float64(p.X), float64(p.Y))) }

// spreadApart nudges circles until they no longer overlap, as far as the area allows.
func spreadApart(centres []vg.Point, radius vg.Length, area vg.Rectangle) {
	const rounds = 50
	least, margin := 2*radius+3, radius+1
	for range rounds {
		for a := range centres {
			for b := range a {
				between := centres[a].Sub(centres[b])
				if length(between) == 0 {
					between = vg.Point{X: 0.01, Y: 0.01 * vg.Length(b)}
				}
				if gap := length(between); gap < least {
					push := between.Scale((least - gap) / gap / 2)
					centres[a], centres[b] = centres[a].Add(push), centres[b].Sub(push)
				}
			}
		}
		for k, p := range centres {
			centres[k] = vg.Point{X: max(area.Min.X+margin, min(p.X, area.Max.X-margin)), Y: max(area.Min.Y+margin, min(p.Y, area.Max.Y-margin))}
		}
	}
}

// route returns a line between two points, or the flattest arc that clears the other
// circles, since a link that passes under a node reads as two. If none does, it is the line.
func route(from, to vg.Point, centres []vg.Point, radius vg.Length) []vg.Point {
	const pieces = 40
	along := to.Sub(from)
	if len(centres) == 0 || length(along) == 0 {
		return []vg.Point{from, to}
	}
	across := vg.Point{X: -along.Y, Y: along.X}.Scale(radius / length(along))
	for _, bow := range []vg.Length{0, 0.7, -0.7, 1.4, -1.4, 2.1, -2.1, 2.8, -2.8} {
		arc, isClear := []vg.Point{from}, true
		for j := range pieces {
			t := vg.Length(j+1) / pieces
			next := from.Add(along.Scale(t)).Add(across.Scale(bow * 4 * t * (1 - t)))
			for _, centre := range centres {
				isClear = isClear && (centre == from || centre == to || distanceToSegment(centre, arc[j], next) > radius+1)
			}
			arc = append(arc, next)
		}
		if isClear && bow == 0 {
			break
		} else if isClear {
			return arc
		}
	}
	return []vg.Point{from, to}
}

func distanceToSegment(p, a, b vg.Point) vg.Length {
	along, offset := b.Sub(a), p.Sub(a)
	t := max(0, min(1, offset.Dot(along)/max(along.Dot(along), 1e-300)))
	return length(offset.Sub(along.Scale(t)))
}

// arrowHead returns a triangle whose tip is where a line enters the circle at its end.
func arrowHead(line []vg.Point, radius vg.Length) []vg.Point {
	centre := line[len(line)-1]
	for _, p := range slices.Backward(line) {
		if back := p.Sub(centre); length(back) > 1.5*radius {
			back = back.Scale(radius / length(back))
			base, side := centre.Add(back.Scale(1.8)), vg.Point{X: -back.Y, Y: back.X}.Scale(0.3)
			return []vg.Point{centre.Add(back), base.Add(side), base.Sub(side)}
		}
	}
	return nil
}
