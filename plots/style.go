package plots

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Okabe and Ito's colours, without the yellow that vanishes on white. The three
// lists have lengths with no common factor, so their combinations seldom repeat.
var (
	colours = []color.NRGBA{
		{0, 0, 0, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{0, 114, 178, 255}, {213, 94, 0, 255}, {86, 180, 233, 255},
	}
	dashes  = [][]vg.Length{nil, {5, 2}, {1.2, 1.6}, {6, 1.6, 1.2, 1.6}, {2.8, 1.6}}
	markers = []marker{{24, 0, false}, {4, 45, false}, {3, 90, false}, {4, 0, false}, {3, 270, true}, {24, 0, true}, {4, 45, true}, {3, 90, true}}
)

type look struct {
	line  draw.LineStyle
	glyph draw.GlyphStyle
	band  color.NRGBA
}

// styles gives each series its own style: the one it asks for if that is free, or else the first that is.
func (f *Figure) styles() []int {
	styles, taken := make([]int, len(f.Series)), map[int]bool{0: true}
	for n, s := range f.Series {
		if !taken[s.style] {
			styles[n], taken[s.style] = s.style, true
		}
	}
	next := 1
	for n := range styles {
		for ; styles[n] == 0; next++ {
			if !taken[next] {
				styles[n] = next
			}
		}
	}
	return styles
}

func (f *Figure) looks() (looks []look) {
	for _, style := range f.styles() {
		looks = append(looks, lookOf(style-1))
	}
	return looks
}

func lookOf(n int) look {
	colour := colours[n%len(colours)]
	return look{
		draw.LineStyle{Color: colour, Width: 1, Dashes: dashes[n%len(dashes)]},
		draw.GlyphStyle{Color: colour, Radius: 2.4, Shape: markers[n%len(markers)]},
		color.NRGBA{colour.R, colour.G, colour.B, 50},
	}
}

// marker is a regular polygon. A hollow one hides the line behind it, which gonum's do not.
type marker struct {
	corners int
	degrees float64
	solid   bool
}

func (m marker) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	radius := style.Radius * vg.Length(1+3/float64(m.corners*m.corners)) // so that all look equally large
	var path vg.Path
	for corner := range m.corners {
		sin, cos := math.Sincos(math.Pi * (m.degrees/180 + 2*float64(corner)/float64(m.corners)))
		if point := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius)); corner == 0 {
			path.Move(point)
		} else {
			path.Line(point)
		}
	}
	path.Close()
	if !m.solid {
		c.SetColor(color.White)
	}
	c.Fill(path)
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 0.8})
	c.Stroke(path)
}

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: text.Plain{Fonts: font.DefaultCache},
	}
}

func centred(size vg.Length) text.Style {
	style := lettering(size)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	return style
}

func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.TextStyle.Font, p.Title.Padding = lettering(10).Font, 5
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = lettering(9).Font, lettering(8).Font
		axis.Padding, axis.Label.Padding, axis.Tick.Length = 0, 3, 3
	}
	return p
}

// drawProblem writes an error in place of a figure, since Draw cannot return one.
func drawProblem(c draw.Canvas, err error) bool {
	if err != nil {
		c.FillText(centred(7), c.Center(), err.Error())
	}
	return err != nil
}

// roundTicks labels about most multiples of 1, 2 or 5 times a power of ten.
// gonum's own ticks label only three values, too few to read decibels from.
type roundTicks struct {
	whole bool
	most  int
}

func (r roundTicks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / float64(max(r.most, 3))
	if r.whole {
		rough = max(rough, 1)
	}
	exponent := math.Floor(math.Log10(rough))
	step := math.Pow(10, exponent)
	for _, multiple := range []float64{1, 2, 5, 10} {
		if multiple*step >= rough {
			step *= multiple
			break
		}
	}
	var ticks []plot.Tick
	for n := math.Ceil(low / step); n*step <= high && len(ticks) < 100; n++ {
		ticks = append(ticks, plot.Tick{Value: n * step, Label: number(n * step)})
	}
	return ticks
}

// logTicks labels powers of ten, and what lies between when there are few of them.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 1 {
		return roundTicks{most: 5}.Ticks(low, high)
	}
	var ticks []plot.Tick
	for exponent := math.Floor(math.Log10(low)); exponent <= math.Log10(high); exponent += math.Ceil(decades / 8) {
		for _, multiple := range []float64{1, 2, 5} {
			if v := multiple * math.Pow(10, exponent); low <= v && v <= high && (multiple == 1 || decades < 3) {
				ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
			}
		}
	}
	return ticks
}

// number drops the rounding noise of a tick's value, and the sign of a zero.
func number(v float64) string {
	if v == 0 {
		return "0"
	}
	if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 13, 64), 64); math.Abs(v) >= 1e7 {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', 14, 64)
}
