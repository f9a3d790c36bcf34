package plots

import (
	"errors"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/rdrls/lab/rdrls"
)

// Network draws a network at its nodes' positions, or on a circle if it has none.
// Up to 60 nodes are numbered, from 1; they are then moved apart where they would
// overlap, and a link bows round a node that it would pass under. A one-way link is an arrow from the sender.
func Network(network *rdrls.Network) Drawing { return graph{network} }

type graph struct{ *rdrls.Network }

func (g graph) check() error {
	if g.Nodes() == 0 {
		return errors.New("the network to draw is empty")
	}
	return nil
}

func (g graph) layout() [][2]float64 {
	positions := g.Positions()
	for k := len(positions); k < g.Nodes(); k++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(g.Nodes()))
		positions = append(positions, [2]float64{sin, cos})
	}
	return positions
}

func (g graph) Draw(c draw.Canvas) {
	if drawProblem(c, g.check()) {
		return
	}
	positions, x, y := g.layout(), nowhere, nowhere
	for _, p := range positions {
		x.include(p[0])
		y.include(p[1])
	}
	numbered, radius := len(positions) <= fewPoints, vg.Length(6.5)
	if !numbered {
		radius = vg.Length(max(0.5, 25/math.Sqrt(float64(len(positions)))))
	}
	// One scale for both axes keeps distances true.
	room := c.Size().Sub(vg.Point{X: 2*radius + 2, Y: 2*radius + 2})
	scale := min(float64(room.X)/(x.max-x.min), float64(room.Y)/(y.max-y.min), 1e300)
	places := make([]vg.Point, len(positions))
	for k, p := range positions {
		places[k] = c.Center().Add(vg.Point{X: vg.Length((p[0] - (x.min+x.max)/2) * scale), Y: vg.Length((p[1] - (y.min+y.max)/2) * scale)})
	}
	var obstacles []vg.Point
	if numbered {
		spreadApart(places, radius, c.Rectangle)
		obstacles = places
	}
	edges := g.Edges()
	for n, link := range append(edges, g.OneWay()...) {
		line := route(places[link[0]], places[link[1]], obstacles, radius)
		if c.StrokeLines(draw.LineStyle{Color: color.Gray{140}, Width: min(0.7, radius/4)}, line); n >= len(edges) {
			c.FillPolygon(color.Gray{80}, arrowHead(line, radius))
		}
	}
	for k := range positions {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: Style{Color: "blue"}.colour(), Radius: radius, Shape: polygon{corners: 24, solid: !numbered}}, places[k])
		if numbered {
			c.FillText(centred(7), places[k].Add(vg.Point{Y: 0.6}), strconv.Itoa(k+1))
		}
	}
}

func (g graph) asText(columns, rows int) string {
	nodes := Series{MarkersOnly: true}
	for _, p := range g.layout() {
		nodes.X, nodes.Y = append(nodes.X, p[0]), append(nodes.Y, p[1])
	}
	return (&Figure{Title: g.String(), Series: []Series{nodes}}).asText(columns, rows)
}
