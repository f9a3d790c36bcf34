package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/internal/atomicfile"
	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls"
)

func init() { commands = append(commands, newSimulateCommand) }

func newSimulateCommand() *cobra.Command {
	var (
		flags      planFlags
		csv, out   string
		withTheory bool
	)
	cmd := &cobra.Command{
		Use:   "simulate [EXPERIMENT.json]",
		Short: "Run algorithms on a simulated network",
		Long: `Run algorithms on the paper's scenario, or on a saved experiment, and print their steady-state MSD.

--set takes these names, in any order:
` + rdrls.SettingsHelp(),
		Example: `  rdrls simulate --algorithm r-drls --algorithm drls --noise stable --set noise.alpha=1.5 --out run
  rdrls simulate --algorithm dlms:mu=0.002 --algorithm dlms:mu=0.004 --csv -
  rdrls simulate run/experiment.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			plan, err := flags.plan(cmd, args)
			if err != nil {
				return err
			}
			var folders []string
			if err := checkInputsSurvive(args, "--csv", "", csv); err != nil {
				return err
			}
			if out != "" {
				if err := checkInputsSurvive(args, "--out", out, "experiment.json", "result.json"); err != nil {
					return err
				}
				folders = append(folders, out)
			}
			if _, err := os.Stat(csv); err != nil && csv != "" && csv != "-" {
				folders = append(folders, filepath.Dir(csv))
			}
			var predicted predictions
			if withTheory {
				if predicted, err = predict(cmd, plan); err != nil {
					return err
				}
			}
			result, err := runPlan(cmd, plan, "", folders...)
			if err != nil {
				return err
			}
			// One failure must not cost the other outputs.
			return cmp.Or(printResult(cmd, result, predicted, csv), saveRun(out, result, predicted))
		},
	}
	flags.addTo(cmd)
	cmd.Flags().StringVar(&csv, "csv", "", "write the learning curves, in dB, to `FILE`, or with - in place of the table")
	cmd.Flags().StringVar(&out, "out", "", "write the figures, the experiment and the result to `DIR`")
	cmd.Flags().BoolVar(&withTheory, "theory", false, "add the predicted MSD of dlms, drls and r-drls to the table, the CSV and the figure")
	return cmd
}

func printResult(cmd *cobra.Command, result *rdrls.Result, predicted predictions, csv string) error {
	curves := predicted.beside(result)
	if csv == "-" {
		return datasets.WriteCurves(cmd.OutOrStdout(), curves)
	}
	if _, err := fmt.Fprintln(cmd.OutOrStdout(), predicted.table(result)); err != nil || csv == "" {
		return err
	}
	return atomicfile.Write(csv, func(w io.Writer) error { return datasets.WriteCurves(w, curves) })
}

func saveRun(out string, result *rdrls.Result, predicted predictions) error {
	if out == "" {
		return nil
	}
	at := func(name string) string { return filepath.Join(out, name) }
	return cmp.Or(
		datasets.SavePlan(at("experiment.json"), result.Plan),
		datasets.SaveResult(at("result.json"), result),
		datasets.SaveResult(at("result.npz"), result),
		datasets.SaveResult(at("result.mat"), result),
		datasets.SaveResult(at("curves.csv"), predicted.beside(result)),
		saveNodeMSD(at("nodes.csv"), result.Curves),
		saveEveryFormat(predicted.drawnOn(plots.LearningCurves(result)), at("curves")),
		saveEveryFormat(plots.NodeMSD(result), at("nodes")),
	)
}
