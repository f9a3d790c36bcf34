package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

// counted is the library's control, with a record of its own.
type counted struct {
	rdrls.DNC
	Every int `default:"20"`
}

func (counted) Name() string { return "counted" }

func (c counted) Start(net *rdrls.State, gain *rdrls.Gain, bound *rdrls.Bound) func() {
	step, norms := c.DNC.Start(net, gain, bound), net.PerNode()
	return func() {
		step()
		for k := range norms {
			norms[k] = gain.SquaredNorm(k) + float64(net.Sample()%c.Every)
		}
		net.Record("norm", norms)
	}
}

// rounding is a link that sends numbers to the nearest step.
type rounding struct{ Step float64 }

func (r rounding) Start(ends rdrls.LinkEnds) (func([]float64), error) {
	dither := ends.Rand.Float64() * r.Step
	return func(vector []float64) {
		for j, v := range vector {
			vector[j] = r.Step*math.Round((v+dither)/r.Step) - dither
		}
	}, nil
}

// shrink halves the target.
type shrink int

func (at shrink) Apply(sample int, target []float64, _ *rand.Rand) {
	for j := range target {
		if sample == int(at) {
			target[j] /= 2
		}
	}
}

func main() {
	exp := paper.Stable()
	exp.Network, _ = rdrls.Ring(4, 1)
	exp.Input, exp.Noise = rdrls.White{}, rdrls.Gaussian{Variance: 0.01}
	exp.Trials, exp.Iterations, exp.Change, exp.Link = 2, 100, shrink(50), rounding{0.01}
	res, err := exp.Run(context.Background(), rdrls.RobustRLS{Control: counted{}}, rdrls.LMS{})
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range res.Curves {
		fmt.Printf("%s %.9f %.9f\n", curve.Name, curve.MeanDB(40, 50), curve.MeanDB(90, 100))
	}
	fmt.Printf("%.9v\n", res.Curves[0].Recorded)
}
