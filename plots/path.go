package plots

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// simplePath rewrites a path in moves, lines and cubic curves, which are all that PDF and TikZ share.
func simplePath(path vg.Path) (simple vg.Path) {
	var pen vg.Point
	for _, part := range path {
		switch {
		case part.Type == vg.ArcComp:
			const pieces = 48
			for n := range pieces + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(n)/pieces)
				if at := part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)); len(simple) == 0 {
					simple.Move(at)
				} else {
					simple.Line(at)
				}
			}
		case part.Type == vg.CurveComp && len(part.Control) == 1:
			pull := part.Control[0].Scale(2.0 / 3)
			simple.CubeTo(pen.Scale(1.0/3).Add(pull), part.Pos.Scale(1.0/3).Add(pull), part.Pos)
		default:
			simple = append(simple, part)
		}
		pen = simple[len(simple)-1].Pos
	}
	return simple
}
