// Own-algorithm tries an update rule and a noise model of its own beside the built-in ones.
//
//	repl examples/own-algorithm/main.go
//	repl --compile examples/own-algorithm/main.go -trials 200
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

// Correntropy is LMS that gives less weight to an error the further it lies beyond Width.
type Correntropy struct{ Mu, Width float64 }

func (Correntropy) Name() string { return "correntropy" }

func (c Correntropy) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		floats.AddScaled(w, c.Mu*e*math.Exp(-e*e/(2*c.Width*c.Width)), u)
	}), nil
}

// Bursts is Gaussian noise that switches between a quiet and a loud state, so that its impulses come in runs.
type Bursts struct {
	// Quiet and Loud are standard deviations.
	Quiet, Loud float64
	// Begin and End are the chances, at each sample, that a burst begins and ends.
	Begin, End float64
}

func (b Bursts) Start(node rdrls.Node) (rdrls.NoiseStream, error) {
	share := b.Begin / (b.Begin + b.End)
	loud := node.Rand.Float64() < share
	fill := func(v []float64) {
		for i := range v {
			deviation, change := b.Quiet, b.Begin
			if loud {
				deviation, change = b.Loud, b.End
			}
			v[i] = deviation * node.Rand.NormFloat64()
			if node.Rand.Float64() < change {
				loud = !loud
			}
		}
	}
	return rdrls.NoiseStream{Fill: fill, Power: share*b.Loud*b.Loud + (1-share)*b.Quiet*b.Quiet}, nil
}

func main() {
	trials := flag.Int("trials", 4, "the number of trials")
	flag.Parse()

	ring, err := rdrls.Ring(8, 1)
	if err != nil {
		log.Fatal(err)
	}
	exp := rdrls.Experiment{
		Network: ring, Noise: Bursts{Quiet: 0.1, Loud: 30, Begin: 0.005, End: 0.2},
		Target: rdrls.RandomTarget(8, 1), Iterations: 1000, Trials: *trials, Seed: 1,
	}
	res, err := exp.Run(context.Background(), Correntropy{Mu: 0.02, Width: 1}, rdrls.RLS{}, rdrls.RobustRLS{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
}
