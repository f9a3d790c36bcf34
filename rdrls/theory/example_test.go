package theory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
	"github.com/rdrls/lab/rdrls/theory"
)

func ExampleFor() {
	ctx := context.Background()
	exp := rdrls.Experiment{
		Network: paper.Network(), Input: rdrls.Independent{}, Noise: rdrls.Gaussian{Variance: 0.05},
		Target: rdrls.RandomTarget(16, 1), Iterations: 2000,
	}
	model, err := theory.For(exp, rdrls.LMS{Mu: 0.005})
	if err != nil {
		log.Fatal(err)
	}
	curve, err := model.Transient(ctx)
	if err != nil {
		log.Fatal(err)
	}
	steady, err := model.Steady(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f dB after 500 samples, %.1f dB in the end\n", curve.DB()[499], rdrls.DB(steady.MSD))
	// Output: -21.7 dB after 500 samples, -39.3 dB in the end
}
