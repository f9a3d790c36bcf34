// Live-filter feeds R-dRLS one instant at a time, as a program that reads real sensors would.
//
//	repl examples/live-filter/main.go
package main

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

func main() {
	const nodes = 4
	truth := []float64{0.8, -0.5, 0.2}
	ring, err := rdrls.Ring(nodes, 1)
	if err != nil {
		log.Fatal(err)
	}
	filter, err := rdrls.NewFilter(ring, len(truth), rdrls.RobustRLS{})
	if err != nil {
		log.Fatal(err)
	}

	rng := rand.New(rand.NewPCG(1, 2))
	u, d := make([][]float64, nodes), make([]float64, nodes)
	for i := 1; i <= 600; i++ {
		for k := range nodes {
			u[k] = []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
			d[k] = floats.Dot(u[k], truth) + 0.1*rng.NormFloat64()
			if rng.IntN(50) == 0 {
				d[k] += 100 // a glitch
			}
		}
		if _, err := filter.Step(u, d); err != nil {
			log.Fatal(err)
		}
		if i%150 == 0 {
			fmt.Printf("sample %d: %.3f\n", i, filter.Weights()[0])
		}
	}
	fmt.Printf("truth:      %.3f\n", truth)
}
