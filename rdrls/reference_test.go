package rdrls_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// referenceCase holds weights from a separate NumPy implementation.
type referenceCase struct {
	Algorithm    string
	Set          map[string]float64
	Taps         int
	WeightsAfter map[int]map[string][]float64 `json:"weights_after"`
}

func readRows(t *testing.T, path string) [][]string {
	t.Helper()
	return must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(path))))).ReadAll())[1:]
}

// referenceNode numbers the names n1, n2, … from 0.
func referenceNode(name string) int { return must(strconv.Atoi(name[1:])) - 1 }

func TestReferenceWeights(t *testing.T) {
	onEveryKernel(t, func(t *testing.T) {
		for _, folder := range []string{"testdata/fit/five-nodes", "testdata/fit/delay-line"} {
			var cases []referenceCase
			if err := json.Unmarshal(must(os.ReadFile(filepath.Join(folder, "expected.json"))), &cases); err != nil || len(cases) != 7 {
				t.Fatalf("%s: %d cases, %v", folder, len(cases), err)
			}
			var edges [][2]int
			for _, row := range readRows(t, filepath.Join(folder, "edges.csv")) {
				edges = append(edges, [2]int{referenceNode(row[0]), referenceNode(row[1])})
			}
			network := must(rdrls.FromEdges(len(cases[0].WeightsAfter[1]), edges))
			data := readRows(t, filepath.Join(folder, "data.csv"))
			for _, c := range cases {
				t.Run(filepath.Base(folder)+"/"+c.Algorithm, func(t *testing.T) { c.check(t, network, data) })
			}
		}
	})
}

func (c referenceCase) check(t *testing.T, network *rdrls.Network, data [][]string) {
	text := c.Algorithm
	for name, value := range c.Set {
		text += fmt.Sprintf(":%s=%v", name, value)
	}
	nodes, taps := network.Nodes(), max(c.Taps, len(data[0])-3)
	filter := must(rdrls.NewFilter(network, taps, must(rdrls.ParseAlgorithm(text))))
	u, d := make([][]float64, nodes), make([]float64, nodes)
	checked := 0
	for i := 1; i <= len(data)/nodes; i++ {
		for _, row := range data[(i-1)*nodes : i*nodes] {
			var values []float64
			for _, cell := range row[2:] {
				values = append(values, must(strconv.ParseFloat(cell, 64)))
			}
			k := referenceNode(row[0])
			d[k], u[k] = values[0], append(append(values[1:], u[k]...), make([]float64, taps)...)[:taps]
		}
		must(filter.Step(u, d))
		for name, want := range c.WeightsAfter[i] {
			if gap := largestGap([][]float64{want}, filter.Weights()[referenceNode(name):]); !(gap <= 1e-8) {
				t.Errorf("%s after sample %d is off by %g", name, i, gap)
			}
			checked++
		}
	}
	if checked != 4*nodes {
		t.Errorf("checked %d vectors, want %d", checked, 4*nodes)
	}
}

func TestOneNodeRLSIsBatchLeastSquares(t *testing.T) {
	onEveryKernel(t, func(t *testing.T) {
		for _, lambda := range []float64{0.9, 0.995, 1} {
			const taps, samples, delta = 9, 700, 0.5
			x := small()
			x.Network, x.Target, x.Iterations = must(rdrls.Complete(1)), rdrls.RandomTarget(taps, 2), samples
			s := must(x.Samples())

			a, b := mat.NewDense(samples+taps, taps, nil), mat.NewVecDense(samples+taps, nil)
			for i := range samples {
				weight := math.Sqrt(math.Pow(lambda, float64(samples-1-i)))
				for j, u := range s.U[i][0] {
					a.Set(i, j, weight*u)
				}
				b.SetVec(i, weight*s.D[i][0])
			}
			for j := range taps {
				a.Set(samples+j, j, math.Sqrt(delta*math.Pow(lambda, samples)))
			}
			var want mat.VecDense
			if err := want.SolveVec(a, b); err != nil {
				t.Fatal(err)
			}
			got := filterAll(t, x.Network, rdrls.RLS{Lambda: lambda, Delta: delta}, s).Weights()
			wantClose(t, fmt.Sprint("the gap at λ = ", lambda), largestGap(got, [][]float64{want.RawVector().Data}), 0, 1e-10)
		}
	})
}
