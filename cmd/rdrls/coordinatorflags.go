package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/rdrls/lab/rdrls/sweep/cluster"
)

// coordinatorFlags are the flags by which sweep and compare hand their work to a cluster.
type coordinatorFlags struct {
	clusterFlags
	listen, nats, certificate, key string
}

func (f *coordinatorFlags) addTo(cmd *cobra.Command) {
	f.clusterFlags.addTo(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "", "give the work to workers that join this `HOST:PORT`")
	flags.StringVar(&f.nats, "nats", "", "give the work to workers through the existing NATS server at `HOST:PORT`")
	flags.StringVar(&f.certificate, "tls-cert", "", "with --listen, require TLS and present the certificate in this PEM `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `FILE` with the key of --tls-cert")
}

func (f *coordinatorFlags) check(given func(flag string) bool) error {
	switch {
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

// compute runs a sweep or a comparison in this process, or on the cluster that the flags name.
func compute[Task, Result any](cmd *cobra.Command, f *coordinatorFlags, task Task,
	here func(Task, context.Context) (Result, error), onCluster func(*cluster.Coordinator, context.Context, Task) (Result, error),
) (result Result, err error) {
	coordinator, err := f.open(cmd)
	if err != nil {
		return result, err
	}
	if coordinator == nil {
		result, err = here(task, cmd.Context())
	} else {
		defer coordinator.Close()
		result, err = onCluster(coordinator, cmd.Context(), task)
	}
	if errors.Is(err, context.Canceled) {
		cmd.PrintErrln("the same command will do what is left")
	}
	return result, err
}

// open returns nil if the flags name no cluster.
func (f *coordinatorFlags) open(cmd *cobra.Command) (*cluster.Coordinator, error) {
	open, address := cluster.Listen, f.listen
	if cmd.Flags().Changed("nats") {
		open, address = cluster.Connect, f.nats
	} else if !cmd.Flags().Changed("listen") {
		return nil, nil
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
	return coordinator, nil
}
