package cluster_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
	"github.com/rdrls/lab/rdrls/sweep"
	"github.com/rdrls/lab/rdrls/sweep/cluster"
)

// Soft is LMS with a saturating error.
type Soft struct{ Mu float64 }

func (Soft) Name() string { return "soft" }

func (a Soft) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		step := a.Mu * math.Tanh(e)
		for j := range w {
			w[j] += step * u[j]
		}
	}), nil
}

// Your own algorithm on a cluster. The worker would be another process, built from the same code.
func Example() {
	if err := rdrls.Register(Soft{Mu: 0.01}, "LMS with a saturating error"); err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	coordinator, err := cluster.Listen(cluster.Config{Address: "127.0.0.1:0", Token: "a secret"})
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		if err := cluster.Work(ctx, cluster.Config{Address: coordinator.Address(), Token: "a secret"}); err != nil {
			log.Print(err)
		}
	}()

	exp := paper.Stable()
	exp.Trials = 4
	result, err := coordinator.Run(ctx, sweep.Sweep{
		Experiment: exp, Algorithms: []rdrls.Algorithm{Soft{}}, Axes: []sweep.Axis{sweep.Vary("mu", 0.001, 0.01, 0.1)},
	})
	coordinator.Close()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Best()[0].Name)
	// Output: soft mu=0.01
}

// A whole worker. It takes the secret from RDRLS_TOKEN, and returns when the sweep ends.
func ExampleWork() {
	if err := rdrls.Register(Soft{Mu: 0.01}, "LMS with a saturating error"); err != nil {
		log.Fatal(err)
	}
	err := cluster.Work(context.Background(), cluster.Config{Address: "node1:4222"})
	if err != nil {
		log.Fatal(err)
	}
}
