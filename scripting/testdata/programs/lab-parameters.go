package main

import (
	"context"
	"fmt"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

type leaky struct {
	Mu    float64 `range:"(0,1]"`
	Leak  float64 `param:"gamma"`
	scale float64
}

func (leaky) Name() string { return "leaky" }
func (a leaky) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		for j := range w {
			w[j] += a.scale * a.Mu * (e*u[j] - a.Leak*w[j])
		}
	}), nil
}

type renamed struct{ rdrls.LMS }

func (*renamed) Name() string { return "renamed" }
func main() {
	network, _ := rdrls.Ring(3, 1)
	exp := rdrls.Experiment{Network: network, Input: rdrls.White{}, Noise: rdrls.Gaussian{Variance: 0.01}, Target: []float64{1, -1}, Iterations: 40, Trials: 2}
	mine, wrapped := leaky{0.1, 0.01, 1}, &renamed{rdrls.LMS{Mu: 0.2}}
	fmt.Println(rdrls.Parameters(mine), rdrls.Parameters(wrapped))
	plan, err := rdrls.Plan{Experiment: exp, Algorithms: []rdrls.Algorithm{mine, leaky{0.1, 0.5, 1}, wrapped}}.With("mu", "0.05")
	fmt.Println(plan.Algorithms[:2], plan.Algorithms[2], mine, *wrapped, err)
	_, err = plan.With("mu", "2")
	fmt.Println(err)
	res, _ := plan.Run(context.Background())
	for _, curve := range res.Curves {
		fmt.Printf("%s %.6f\n", curve.Name, curve.MeanDB(30, 40))
	}
	swept, err := sweep.Sweep{Experiment: exp, Algorithms: []rdrls.Algorithm{mine}, Axes: []sweep.Axis{sweep.Vary("mu", 0.02, 0.2)}}.Run(context.Background())
	for _, row := range swept.Rows {
		fmt.Printf("%s %.6f %v\n", row.Name, row.DB(), err)
	}
}
