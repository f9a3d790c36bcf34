// Ideas runs four kinds of published algorithm, each written on the public blocks in a file of its own.
//
//	repl examples/ideas
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/rdrls/lab/rdrls"
)

// run tries algorithms on a ring whose target flips after sample 1500.
func run(algorithms ...rdrls.Algorithm) *rdrls.Result {
	ring, err := rdrls.Ring(8, 1)
	if err != nil {
		log.Fatal(err)
	}
	exp := rdrls.Experiment{
		Network: ring, Noise: rdrls.Gaussian{Variance: 0.01}, Target: rdrls.RandomTarget(8, 1),
		Change: rdrls.Flip{After: 1500}, Iterations: 1700, Trials: 10, Seed: 1,
	}
	res, err := exp.Run(context.Background(), algorithms...)
	if err != nil {
		log.Fatal(err)
	}
	return res
}

func main() {
	fmt.Println(run(Affine{}, Censoring{}, Forgetting{}, rdrls.RobustRLS{Control: MedianJump{}}))
}
