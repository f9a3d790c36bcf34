package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/rdrls/sweep"
	"github.com/rdrls/lab/rdrls/sweep/cluster"
)

func init() { commands = append(commands, sweepCommand) }

type sweepFlags struct {
	planFlags
	clusterFlags
	vary                                []string
	out, listen, nats, certificate, key string
}

func sweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep [EXPERIMENT.json] --algorithm NAME --vary NAME=V1,V2,... --out DIR",
		Short: "Run a grid of settings and find the best",
		Long: `Sweep runs every combination of the varied values on the same random trials, starting
from the paper's scenario unless a file is given. It writes summary.csv and a figure.

Finished trials are stored in DIR, so after any interruption the same command does
only what is left. With --listen or --nats the work goes to rdrls worker processes,
which need the same secret in RDRLS_TOKEN.`,
		Example: `  rdrls sweep --algorithm dse-lms --vary mu=log:0.001:0.1:7 --out tuning
  rdrls sweep --algorithm r-drls --noise stable --vary lambda=0.98,0.99,0.995 --vary noise.alpha=1.2,1.6 --out grid`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	f.planFlags.addTo(cmd)
	f.clusterFlags.addTo(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "an axis, `NAME=V1,V2,...`, NAME=log:FROM:TO:COUNT or NAME=linear:FROM:TO:COUNT; may be repeated")
	flags.StringVar(&f.out, "out", "", "the `DIR` for results and finished trials")
	flags.StringVar(&f.listen, "listen", "", "hand the work to workers that join this `HOST:PORT`")
	flags.StringVar(&f.nats, "nats", "", "hand the work to workers through the existing NATS server at `HOST:PORT`")
	flags.StringVar(&f.certificate, "tls-cert", "", "with --listen, require TLS and present the certificate in this PEM `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `FILE` with the key of --tls-cert")
	return cmd
}

func (f *sweepFlags) check(given func(flag string) bool) error {
	switch {
	case len(f.vary) == 0:
		return errors.New("nothing is varied; add an axis, such as --vary lambda=0.98,0.99")
	case f.out == "":
		return errors.New("a sweep needs a folder for its results; add --out DIR")
	case given("listen") && given("nats"):
		return errors.New("--listen starts a server and --nats uses an existing one; give one of them")
	case given("tls-cert") != given("tls-key") || given("tls-cert") && !given("listen"):
		return errors.New("--tls-cert and --tls-key go together, and with --listen")
	case (given("tls") || given("tls-ca")) && !given("nats"):
		return errors.New("--tls and --tls-ca go with --nats; with --listen, give --tls-cert and --tls-key")
	case (given("queue") || given("wait")) && !given("listen") && !given("nats"):
		return errors.New("--queue and --wait go with --listen or --nats")
	}
	return nil
}

func (f *sweepFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.check(cmd.Flags().Changed); err != nil {
		return err
	}
	plan, settings, err := f.unsettled(cmd, args)
	if err != nil {
		return err
	}
	s := sweep.Sweep{Experiment: plan.Experiment, Algorithms: plan.Algorithms, Settings: settings, Dir: f.out}
	s.Experiment.Progress = plots.Progress("sweep")
	for _, text := range f.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return fmt.Errorf("--vary: %w", err)
		}
		s.Axes = append(s.Axes, axis)
	}
	result, err := f.compute(cmd, s)
	if errors.Is(err, context.Canceled) {
		cmd.PrintErrln("the same command will do what is left")
	}
	if err != nil {
		return err
	}
	if result.Reused > 0 {
		cmd.PrintErrf("%d of %d blocks were already in %s\n", result.Reused, result.Blocks, f.out)
	}
	table := *result
	table.Warnings = nil
	text := table.String() + "\n\n"
	for _, row := range result.Best() {
		text += fmt.Sprintf("best: %s (%.2f dB)\n", row.Name, row.DB())
	}
	if _, err := fmt.Fprint(cmd.OutOrStdout(), text); err != nil {
		return err
	}
	warn(cmd, result.Warnings)
	return saveEveryFormat(plots.Sweep(result), filepath.Join(f.out, "sweep"))
}

func (f *sweepFlags) compute(cmd *cobra.Command, s sweep.Sweep) (*sweep.Result, error) {
	open, address := cluster.Listen, f.listen
	if cmd.Flags().Changed("nats") {
		open, address = cluster.Connect, f.nats
	} else if !cmd.Flags().Changed("listen") {
		return s.Run(cmd.Context())
	}
	config, err := f.config(cmd, address)
	if err == nil && cmd.Flags().Changed("tls-cert") {
		config.TLS, err = serverTLS(f.certificate, f.key)
	}
	if err != nil {
		return nil, err
	}
	coordinator, err := open(config)
	if err != nil {
		return nil, err
	}
	defer coordinator.Close()
	join := coordinator.Address()
	if cmd.Flags().Changed("queue") {
		join += " --queue " + f.queue
	}
	switch {
	case cmd.Flags().Changed("tls-cert"):
		join += " --tls-ca " + f.certificate
	case cmd.Flags().Changed("tls-ca"):
		join += " --tls-ca " + f.authority
	case f.secure:
		join += " --tls"
	}
	cmd.PrintErrln("waiting for workers: rdrls worker --join", join)
	return coordinator.Run(cmd.Context(), s)
}
