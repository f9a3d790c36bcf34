package sweep_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
	"github.com/rdrls/lab/rdrls/sweep"
)

func ExampleLog() {
	exp := paper.Stable()
	exp.Trials = 4
	result, err := sweep.Sweep{
		Experiment: exp,
		Algorithms: []rdrls.Algorithm{rdrls.SignErrorLMS{}},
		Axes:       []sweep.Axis{sweep.Log("mu", 0.001, 0.1, 5)},
	}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Best()[0].Name)
	// Output: dse-lms mu=0.01
}

// Clipped is LMS with its error limited.
type Clipped struct{ Mu, Limit float64 }

func (Clipped) Name() string { return "clipped" }

func (a Clipped) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		for j := range w {
			w[j] += a.Mu * math.Max(-a.Limit, math.Min(e, a.Limit)) * u[j]
		}
	}), nil
}

// A new rule and a baseline, each tuned on the same trials.
func ExampleSweep() {
	exp := paper.Stable()
	exp.Trials = 4
	result, err := sweep.Sweep{
		Experiment: exp,
		Algorithms: []rdrls.Algorithm{rdrls.SignErrorLMS{}},
		MakeAlgorithm: func(s *sweep.Setting) rdrls.Algorithm {
			return Clipped{Mu: s.Number("mu"), Limit: s.Number("limit")}
		},
		Axes: []sweep.Axis{sweep.Vary("mu", 0.003, 0.01, 0.03), sweep.Vary("limit", 0.3, 3)},
	}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Best() {
		fmt.Println(row.Name)
	}
	// Output:
	// dse-lms mu=0.01
	// clipped mu=0.03 limit=0.3
}
