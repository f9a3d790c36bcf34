package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg/vgimg"
)

type sensor struct {
	id   int64
	name string
}

func (s sensor) ID() int64 { return s.id }

// costly has a Weight of its own, which package path looks for.
type costly struct{ *simple.UndirectedGraph }

func (costly) Weight(x, y int64) (float64, bool) { return float64(10 * (x + y)), true }

type header struct {
	Rate  uint16
	_     [2]byte
	Gains [2]float32
}

func bowl(x []float64) float64 { return (x[0]-1)*(x[0]-1) + 3*(x[1]+2)*(x[1]+2) }

func main() {
	spectrum := fourier.NewFFT(4).Coefficients(nil, window.Hann([]float64{1, 2, 3, 4}))
	fmt.Printf("%.3f %.3f\n", spectrum, cmplxs.Sum(spectrum))
	fmt.Println(combin.Binomial(6, 2), scalar.Round(math.Pi, 2), integrate.Trapezoidal([]float64{0, 1, 2}, []float64{0, 1, 4}))
	fmt.Printf("%.6f %.4f\n", quad.Fixed(math.Sin, 0, math.Pi, 20, nil, 2), fd.Gradient(nil, bowl, []float64{0, 0}, &fd.Settings{Concurrent: true}))

	problem := optimize.Problem{Func: bowl}
	best, err := optimize.Minimize(problem, []float64{0, 0}, nil, nil)
	fmt.Printf("%.4f %v %v\n", best.X, best.Status, err)
	problem.Grad = func(grad, x []float64) { grad[0], grad[1] = 2*(x[0]-1), 6*(x[1]+2) }
	for _, method := range []optimize.Method{nil, &optimize.BFGS{}, &optimize.ListSearch{Locs: mat.NewDense(2, 2, []float64{0, 0, 1, -1})}} {
		best, err = optimize.Minimize(problem, []float64{0, 0}, nil, method)
		fmt.Printf("%.4f %v %v %v\n", best.X, best.Status, best.FuncEvaluations, err)
	}

	normal, _ := distmv.NewNormal([]float64{0, 1}, mat.NewSymDense(2, []float64{2, 1, 1, 2}), rand.NewPCG(1, 2))
	fmt.Printf("%.4f\n", normal.Rand(nil))

	links := simple.NewUndirectedGraph()
	a, b, c := sensor{1, "a"}, sensor{2, "b"}, sensor{3, "c"}
	links.SetEdge(simple.Edge{F: a, T: b})
	links.SetEdge(links.NewEdge(b, c))
	fmt.Println(path.DijkstraFrom(a, links).To(3))
	fmt.Println(path.DijkstraFrom(a, costly{links}).To(3))
	seen := map[graph.Node]bool{b: true}
	fmt.Println(len(topo.ConnectedComponents(links)), seen[links.Node(2)], links.Node(3).(sensor).name)

	var read header
	fmt.Println(binary.Read(bytes.NewReader([]byte{1, 2, 9, 9, 0, 0, 128, 63, 0, 0, 0, 64}), binary.LittleEndian, &read), read, binary.Size(read))
	fmt.Println(binary.Append(nil, binary.BigEndian, []header{read}))
	fmt.Println(len(moreland.SmoothBlueRed().Palette(5).Colors()), vgimg.New(72, 36).Image().Bounds())
}
