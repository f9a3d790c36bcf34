// Package figures is the command rdrls figures.
package figures

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/internal/atomicfile"
	"github.com/rdrls/lab/internal/cli"
	"github.com/rdrls/lab/internal/host"
	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

//go:embed figures.html
var figuresPage string

// Command returns rdrls figures.
func Command() *cobra.Command {
	var (
		trials, workers int
		seed            uint64
		out             string
	)
	cmd := &cobra.Command{
		Use:   "figures",
		Short: "Draw the paper's four figures",
		Long:  "Run the paper's experiments, and write fig1 to fig4 as PNG, SVG, PDF and CSV, with an index.html that shows them.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			plans := []rdrls.Plan{{Experiment: paper.BernoulliGaussian()}, {Experiment: paper.Stable()}}
			results := make([]*rdrls.Result, len(plans))
			cmd.SetContext(host.WithOnly(cmd.Context(), string(rdrls.MSD)))
			for n, plan := range plans {
				plan, err := plan.With("trials", strconv.Itoa(trials))
				plan.Algorithms, plan.Experiment.Seed, plan.Experiment.Workers = paper.Algorithms(), seed, workers
				if err != nil {
					return err
				}
				if results[n], err = cli.RunPlan(cmd, plan, fmt.Sprint("Fig. ", n+2), out); err != nil {
					return err
				}
			}
			if err := writeFigures(out, results[0], results[1]); err != nil {
				return err
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Bernoulli-Gaussian noise (Fig. 2)\n%s\n\nα-stable noise (Figs. 3 and 4)\n%s\n\nOpen %s\n",
				cli.TableText(results[0]), cli.TableText(results[1]), filepath.Join(out, "index.html"))
			return err
		},
	}
	cmd.Flags().IntVar(&trials, "trials", 200, "number of trials")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "seed of the random numbers")
	cmd.Flags().IntVar(&workers, "workers", 0, "cores to use; 0 for all")
	cmd.Flags().StringVar(&out, "out", "figures", "the `DIR` to write to")
	return cmd
}

func writeFigures(out string, impulsive, stable *rdrls.Result) error {
	profile := paper.NodeProfile()
	input, background := plots.NodeValues("Innovation variance", profile.InnovationVariance), plots.NodeValues("Noise variance", profile.BackgroundVariance)
	input.Title, background.Title = "(a) Input", "(b) Background noise"
	robust := stable.Curves[1:] // Fig. 4 leaves out drls
	var robustNames []string
	for _, curve := range robust {
		robustNames = append(robustNames, curve.Name)
	}
	at := func(name string) string { return filepath.Join(out, name) }

	var writers errgroup.Group
	for name, drawing := range map[string]plots.Drawing{
		"fig1": plots.Panels(2, input, background), "fig2": plots.LearningCurves(impulsive), "fig3": plots.LearningCurves(stable),
		"fig4": plots.NodeMSD(stable, robustNames...), "network": plots.Network(paper.Network()),
	} {
		writers.Go(func() error { return cli.SaveEveryFormat(drawing, at(name)) })
	}
	writers.Go(func() error {
		return cli.SaveByNode(at("fig1.csv"), []string{"innovation_variance", "background_variance", "impulse_probability"},
			[][]float64{profile.InnovationVariance, profile.BackgroundVariance, profile.ImpulseProbability})
	})
	writers.Go(func() error { return datasets.SaveResult(at("fig2.csv"), impulsive) })
	writers.Go(func() error { return datasets.SaveResult(at("fig3.csv"), stable) })
	writers.Go(func() error { return cli.SaveSteadyByNode(at("fig4.csv"), robust, rdrls.MSD) })
	if err := writers.Wait(); err != nil {
		return err
	}
	return atomicfile.Write(at("index.html"), func(w io.Writer) error {
		page, err := template.New("index").Parse(figuresPage)
		if err != nil {
			return err
		}
		return page.Execute(w, struct{ Impulsive, Stable *rdrls.Result }{impulsive, stable})
	})
}
