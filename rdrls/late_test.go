package rdrls_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rdrls/lab/rdrls"
)

func TestNodesThatStartLateAreLeftOut(t *testing.T) {
	// On a line of four, only node 0 has a sample. Its estimate moves one hop a sample, undiluted.
	f := must(rdrls.NewFilter(must(rdrls.Grid(1, 4)), 1, rdrls.NLMS{Mu: 1, Epsilon: 1e-100}))
	for _, want := range [][][]float64{{{3}, {3}, {0}, {0}}, {{3}, {3}, {3}, {0}}, {{3}, {3}, {3}, {3}}} {
		must(f.Step([][]float64{{1}, nil, {0}, {1}}, []float64{3, 1, 0, math.NaN()}))
		wantClose(t, "the largest gap", largestGap(f.Weights(), want), 0, 1e-15)
	}
}

// kelvinError predicts temperatures far from zero on a ring of 8, and returns the RMS error after the first samples.
func kelvinError(algorithm rdrls.Algorithm, starts map[int]int, gap float64) float64 {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([][]float64, 8)
	for k := range x {
		for i, weather := 0, 0.0; i < 700; i++ {
			weather = 0.9*weather + 0.5*rng.NormFloat64()
			if x[k] = append(x[k], 283+weather); i < starts[k] {
				x[k][i] = gap
			}
		}
	}
	f := must(rdrls.NewFilter(must(rdrls.Ring(8, 1)), 3, algorithm))
	sample := func(i int) (u [][]float64, d []float64) {
		for _, signal := range x {
			u, d = append(u, []float64{signal[i-1], signal[i-2], signal[i-3]}), append(d, signal[i])
		}
		return u, d
	}
	for i := 3; i < 700 && must(f.Preview(sample(i))); i++ {
	}
	total := 0.0
	for i := 3; i < 700; i++ {
		if e := must(f.Step(sample(i))).Errors; i >= 300 {
			total += (e[0]*e[0] + e[2]*e[2] + e[7]*e[7]) / 3 / 400
		}
	}
	return math.Sqrt(total)
}

func TestGapsAtTheStartCostLittle(t *testing.T) {
	for _, name := range []string{
		"r-drls", "r-drls-dnc", "r-drls-track", "drls", "drls-exchange", "r-drls:cooperation=cta", "r-drls:cooperation=consensus",
		"r-drls:rule=adaptive", "dnlms:mu=0.1", "dcg",
	} {
		algorithm := must(rdrls.ParseAlgorithm(name))
		whole := kelvinError(algorithm, nil, 0)
		if got := kelvinError(algorithm, map[int]int{1: 700, 4: 1, 6: 100}, math.NaN()); !(got < 1.1*whole) {
			t.Errorf("%s: with a dead node and two late ones the error is %.3g, against %.3g", name, got, whole)
		}
		if got := kelvinError(algorithm, map[int]int{1: 700}, 0); !(got < 1.1*whole) {
			t.Errorf("%s: with a node stuck at zero the error is %.3g, against %.3g", name, got, whole)
		}
	}
}

func TestEveryBoundWithoutAControlWarnsOfAStall(t *testing.T) {
	x := gentle(6000)
	x.Change = rdrls.Flip{After: 3000}
	for _, algorithm := range []rdrls.Algorithm{rdrls.RobustRLS{}, rdrls.DCDRobustRLS{}} {
		got := filterAll(t, x.Network, algorithm, must(x.Samples())).WarningDetails()
		if len(got) != 1 || got[0].Kind != rdrls.WarnStall || got[0].Sample < 3000 {
			t.Errorf("%s warns %v", algorithm.Name(), got)
		}
	}
}

func TestOnlyAStepSizeWithUnitsIsWarnedOf(t *testing.T) {
	x := gentle(5)
	x.Input = rdrls.White{Variance: 1e6}
	got := must(x.Run(t.Context(), rdrls.NLMS{}, rdrls.AffineProjection{}, rdrls.SignErrorLMS{})).WarningDetails
	if len(got) == 0 || got[0].Kind != rdrls.WarnScale || got[0].Algorithm != "dse-lms" {
		t.Errorf("got the warnings %v", got)
	}
}
