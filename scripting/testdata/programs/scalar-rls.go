package main

import (
	"encoding/csv"
	"fmt"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"image/color"
	"math"
	"math/rand/v2"
	"os"
	"sort"
	"strconv"
	"strings"
)

type filter struct {
	w []float64
	p *mat.SymDense
}

func (f *filter) update(u []float64, d float64) (e float64) {
	const lambda = 0.99
	x := mat.NewVecDense(len(u), u)
	var px mat.VecDense
	px.MulVec(f.p, x)
	gain := 1 / (lambda + mat.Dot(x, &px))
	e = d - floats.Dot(f.w, u)
	floats.AddScaled(f.w, gain*e, px.RawVector().Data)
	f.p.SymRankOne(f.p, -gain, &px)
	f.p.ScaleSym(1/lambda, f.p)
	return
}

var drawn int

func main() {
	r := rand.New(rand.NewPCG(7, 7))
	w, p := 0.0, 100.0
	for range 200 {
		u := r.NormFloat64()
		g := p * u / (0.99 + u*p*u)
		w, p = w+g*(0.7*u+0.1*r.NormFloat64()-w*u), (p-g*u*p)/0.99
	}
	fmt.Printf("%.10f %.10f\n", w, p)
	f := filter{make([]float64, 2), mat.NewSymDense(2, []float64{100, 0, 0, 100})}
	noise := distuv.StudentsT{Sigma: 0.1, Nu: 3, Src: r}
	var errs []float64
	points := make(plotter.XYs, 100)
	for i := range points {
		u := []float64{r.NormFloat64(), r.NormFloat64()}
		errs = append(errs, f.update(u, u[0]-2*u[1]+noise.Rand()))
		points[i].X, points[i].Y = float64(i), 10*math.Log10(errs[i]*errs[i])
	}
	sort.Float64s(errs)
	fmt.Printf("%.8f %.8f\n", f.w, stat.Quantile(0.5, stat.Empirical, errs, nil))
	figure := plot.New()
	figure.Title.Text, figure.X.Label.TextStyle.Font.Size = "errors", 9
	line, err := plotter.NewLine(points)
	line.Color, line.Width = color.RGBA{R: 200, A: 255}, vg.Points(2)
	figure.Add(line, plotter.NewGrid(), band{-80, 30})
	figure.X.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick { return []plot.Tick{{Value: high, Label: "end"}} })
	bars, _ := plotter.NewYErrorBars(struct {
		plotter.XYs
		plotter.YErrors
	}{points[:1], plotter.YErrors{{Low: 1, High: 2}}})
	fmt.Println(bars.YErrors, figure.X.Tick.Length)
	image, _ := figure.WriterTo(4*vg.Inch, 3*vg.Inch, "svg")
	var svg strings.Builder
	image.WriteTo(&svg)
	fmt.Println(err, figure.Y.Min, figure.Y.Max, strings.Contains(svg.String(), ">end<"), drawn)
	out := csv.NewWriter(os.Stdout)
	out.WriteAll([][]string{{"w", strconv.FormatFloat(w, 'g', 6, 64)}})
}

// band widens the axes through an interface that plot.Add only probes for.
type band struct{ low, high float64 }

func (band) Plot(draw.Canvas, *plot.Plot)                  { drawn++ }
func (b band) DataRange() (xmin, xmax, ymin, ymax float64) { return 0, 1, b.low, b.high }
