package plots_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls/paper"
)

// A figure as wide as both columns of a paper.
func ExampleSave() {
	exp := paper.Stable()
	exp.Trials = 2
	result, err := exp.Run(context.Background(), paper.Algorithms()...)
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "figures")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	both := plots.Panels(2, plots.LearningCurves(result), plots.NodeMSD(result, "r-drls", "r-drls-dnc"))
	fmt.Println(plots.Save(plots.Sized(both, plots.TwoColumns, 70), filepath.Join(folder, "figure.pdf")))
	// Output: <nil>
}

func ExampleFigure() {
	figure := &plots.Figure{XLabel: "Step size", YLabel: "MSD (dB)", LogX: true, Series: []plots.Series{
		{Name: "measured", X: []float64{0.001, 0.01, 0.1}, Y: []float64{-40, -30}},
	}}
	fmt.Println(plots.Save(figure, "steps.svg"))
	// Output: saving steps.svg: the series "measured" has 2 values in Y, 3 in X, 0 in Low and 0 in High; those given must be equally long
}
