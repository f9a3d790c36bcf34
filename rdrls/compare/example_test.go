package compare_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/compare"
	"github.com/rdrls/lab/rdrls/paper"
)

// Soft is LMS with an error that saturates.
type Soft struct {
	Mu    float64 `default:"0.01" search:"log:0.001:2" scale:"u^-2 M^-1"`
	Width float64 `default:"1" search:"log:0.03:30" scale:"d"`
}

func (Soft) Name() string { return "soft" }

func (a Soft) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		floats.AddScaled(w, a.Mu*a.Width*math.Tanh(e/a.Width), u)
	}), nil
}

// A new rule against two rivals, in a short form of the paper's scenario.
func ExampleComparison() {
	ctx, exp := context.Background(), paper.Stable()
	exp.Trials, exp.Iterations, exp.Change = 30, 500, nil
	folder, err := os.MkdirTemp("", "report")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	result, err := compare.Comparison{
		Experiment: exp,
		Algorithms: []rdrls.Algorithm{Soft{}},
		Rivals:     []rdrls.Algorithm{rdrls.RobustRLS{}, rdrls.LMS{}},
		Effort:     24,
		Dir:        folder,
	}.Run(ctx)
	if err == nil {
		err = plots.SaveComparison(folder, result)
	}
	if err != nil {
		log.Fatal(err)
	}
	for _, d := range result.Differences {
		fmt.Println(d.Other, "is", d.Verdict)
	}
	// Output:
	// r-drls is better
	// dlms is worse
}
