package main

import (
	"context"
	"errors"
	"fmt"
	"github.com/rdrls/lab/rdrls"
	"log"
	"math"
)

type signLMS struct{ mu float64 }

func (signLMS) Name() string { return "sign" }
func (a signLMS) Start(setup rdrls.Setup) (rdrls.Update, error) {
	steps := make([]int, setup.Nodes)
	return rdrls.Adapt(func(node int, w, u []float64, e float64) {
		steps[node]++
		for j := range w {
			w[j] += a.mu * math.Copysign(1, e) * u[j] / math.Sqrt(float64(steps[node]))
		}
	}), nil
}

type uniform float64

func (width uniform) Start(node rdrls.Node) (rdrls.NoiseStream, error) {
	return rdrls.NoiseStream{Power: float64(width * width / 12), Fill: func(v []float64) {
		for i := range v {
			v[i] = float64(width) * (node.Rand.Float64() - 0.5)
		}
	}}, nil
}

type broken struct{ signLMS }

func (*broken) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Update{}, errors.New("not today")
}
func main() {
	network, _ := rdrls.Ring(4, 1)
	exp := rdrls.Experiment{Network: network, Input: rdrls.White{}, Noise: uniform(0.5), Target: rdrls.RandomTarget(3, 1), Iterations: 60, Trials: 8, Workers: 4}
	res, err := exp.Run(context.Background(), signLMS{0.1}, rdrls.LMS{}, rdrls.Variant{Algorithm: signLMS{0.2}, Label: "bold"})
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range res.Curves {
		fmt.Printf("%s %.9f\n", curve.Name, curve.MeanDB(50, 60))
	}
	exp.Noise = rdrls.PerNodeNoise{uniform(1), rdrls.Gaussian{Variance: 1}, uniform(2), uniform(3)}
	_, err = exp.Run(context.Background(), &broken{})
	fmt.Println(err, res.Plan.Algorithms[0].(signLMS).mu, res.Plan.Experiment.Noise == uniform(0.5))
}
