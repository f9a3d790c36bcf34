// Compare runs the paper's algorithms under α-stable noise, and draws their learning curves.
//
//	repl examples/compare/main.go -alpha 1.5 -trials 20
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

func main() {
	alpha := flag.Float64("alpha", 1.15, "the noise's exponent: the smaller, the more impulsive")
	trials := flag.Int("trials", 10, "the number of trials")
	flag.Parse()

	exp := paper.Stable()
	exp.Noise = rdrls.AlphaStable{Alpha: *alpha, Dispersion: 1.0 / 15}
	exp.Trials = *trials
	res, err := exp.Run(context.Background(), paper.Algorithms()...)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res)
	if err := plots.Show(plots.LearningCurves(res, "drls", "r-drls", "r-drls-dnc")); err != nil {
		log.Fatal(err)
	}
}
