package rdrls_test

import (
	"encoding/json"
	"os"
	"strconv"
	"testing"

	"github.com/rdrls/lab/rdrls"
)

// peerCase holds the weights that other people's code gave on invented data. Its source says whose.
type peerCase struct {
	Algorithm, Data, Edges string
	Complex                bool
	WidelyLinear           bool                `json:"widely_linear"`
	FirstH                 float64             `json:"first_h"`
	FrequencyAfter         map[int]float64     `json:"frequency_after"`
	WeightsAfter           map[int][][]float64 `json:"weights_after"` // complex ones as re, im, re, …
}

func TestWeightsMatchOtherPeoplesCode(t *testing.T) {
	var cases []peerCase
	if err := json.Unmarshal(must(os.ReadFile("testdata/peers/cases.json")), &cases); err != nil || len(cases) < 60 {
		t.Fatalf("%d cases, %v", len(cases), err)
	}
	onEveryKernel(t, func(t *testing.T) {
		for _, c := range cases {
			t.Run(c.Algorithm, c.check)
		}
	})
}

func (c peerCase) check(t *testing.T) {
	nodes := len(c.WeightsAfter[1])
	var edges [][2]int
	for _, row := range readRows(t, "testdata/peers/"+c.Edges) {
		edges = append(edges, [2]int{referenceNode(row[0]), referenceNode(row[1])})
	}
	step := c.start(t, must(rdrls.FromEdges(nodes, edges)))
	rows, checked := make([][]float64, nodes), 0
	for j, cells := range readRows(t, "testdata/peers/"+c.Data) {
		k := referenceNode(cells[0])
		rows[k] = nil
		for _, cell := range cells[2:] {
			rows[k] = append(rows[k], must(strconv.ParseFloat(cell, 64)))
		}
		if sample := (j + 1) / nodes; (j+1)%nodes == 0 {
			if got, want := step(sample, rows), c.WeightsAfter[sample]; want != nil {
				wantClose(t, "the largest gap after sample "+strconv.Itoa(sample), largestGap(want, got), 0, 1e-8)
				checked++
			}
		}
	}
	wantClose(t, "the number of samples checked", float64(checked), float64(len(c.WeightsAfter)), 0)
}

// start returns a function that takes each node's d and u as one row, and returns the weights.
func (c peerCase) start(t *testing.T, network *rdrls.Network) func(sample int, rows [][]float64) [][]float64 {
	algorithm, taps := must(rdrls.ParseAlgorithm(c.Algorithm)), len(c.WeightsAfter[1][0])
	if !c.Complex {
		f := must(rdrls.NewFilter(network, taps, algorithm))
		return func(_ int, rows [][]float64) [][]float64 {
			must(f.Step(splitRows(rows)))
			return f.Weights()
		}
	}
	if taps /= 2; c.WidelyLinear {
		taps /= 2
	}
	f := must(rdrls.NewComplexFilter(network, taps, algorithm, c.WidelyLinear))
	if c.FirstH != 0 {
		must(0, f.SetWeights([][]complex128{{complex(c.FirstH, 0), 0}}))
	}
	return func(sample int, rows [][]float64) [][]float64 {
		values := make([][]complex128, len(rows))
		for k, row := range rows {
			for j := 0; j < len(row); j += 2 {
				values[k] = append(values[k], complex(row[j], row[j+1]))
			}
		}
		must(f.Step(splitRows(values)))
		if want, ok := c.FrequencyAfter[sample]; ok {
			wantClose(t, "the frequency", rdrls.Frequency(f.Weights()[0], 1000), want, 1e-8)
		}
		return partsOf(f.Weights())
	}
}

func splitRows[T any](rows [][]T) (u [][]T, d []T) {
	for _, row := range rows {
		u, d = append(u, row[1:]), append(d, row[0])
	}
	return u, d
}

func partsOf(weights [][]complex128) [][]float64 {
	parts := make([][]float64, len(weights))
	for k, w := range weights {
		for _, tap := range w {
			parts[k] = append(parts[k], real(tap), imag(tap))
		}
	}
	return parts
}
