package datasets_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

func ExampleOpen() {
	ctx := context.Background()
	recording, err := datasets.Open(ctx, datasets.Options{AR: 3, Column: "temperature"}, "suthaharan/multi-hop.csv")
	if err != nil {
		log.Fatal(err)
	}
	fit, err := recording.Fit(ctx, rdrls.RobustRLS{}, datasets.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(recording)
	fmt.Printf("%.3f %.4f %.4f\n", fit.Nodes[0].Weights, fit.Error.RMS, fit.Baseline.RMS)
	// Output:
	// 18760 samples from 4 nodes (node = mote_id; time = reading; signal = temperature)
	// [1.058 0.154 -0.213] 0.1726 0.1731
}

func ExampleRecording_LoadNetwork() {
	recording, _ := datasets.FromSignals([]string{"roof", "hall", "yard"}, [][]float64{{1, 2}, {3, 4}, {5, 6}}, 1)
	graph, err := recording.LoadNetwork("testdata/places.csv", datasets.NetworkOptions{Radius: 15})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(graph.Nodes, graph.Network.Edges())
	// Output: [hall roof yard] [[0 1] [0 2]]
}

func ExampleSaveResult() {
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)

	exp := paper.Stable()
	exp.Trials, exp.Iterations = 2, 100
	result, _ := exp.Run(context.Background(), rdrls.RobustRLS{})
	if err := datasets.SaveResult(filepath.Join(folder, "run.mat"), result); err != nil {
		fmt.Println(err)
	}
	msd, _ := datasets.LoadMatrix(filepath.Join(folder, "run.mat:msd"))
	fmt.Println(len(msd[0]), msd[0][99] == result.Curves[0].MSD[99])
	// Output: 100 true
}

// Live samples need no file: give each instant to a filter as it comes.
func Example_live() {
	network, _ := rdrls.Complete(2)
	filter, err := rdrls.NewFilter(network, 2, rdrls.RobustRLS{})
	if err != nil {
		log.Fatal(err)
	}
	for i := range 500 {
		x := float64(i)
		u := [][]float64{{math.Sin(x), math.Cos(x)}, {math.Cos(2 * x), 1}}
		d := []float64{2*u[0][0] - u[0][1], 2*u[1][0] - u[1][1]}
		if i%10 == 0 {
			d[1] = math.NaN() // a lost packet
		}
		out, err := filter.Step(u, d)
		if err != nil {
			log.Fatal(err)
		}
		if i == 490 {
			fmt.Printf("%.2f %v\n", out.Predictions, out.Missing)
		}
	}
	fmt.Printf("%.2f %v\n", filter.Weights()[0], filter.Warnings())
	// Output:
	// [-1.17 0.97] [false true]
	// [2.00 -1.00] []
}
