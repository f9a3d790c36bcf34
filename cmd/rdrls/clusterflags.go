package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/rdrls/lab/rdrls/sweep/cluster"
)

// clusterFlags are the flags by which sweep and worker reach a NATS server.
// The secret has none, since other users can read a command line.
type clusterFlags struct {
	queue, authority string
	secure           bool
	patience         time.Duration
}

func (f *clusterFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.queue, "queue", "sweep", "a `NAME` that separates the sweeps on one NATS server")
	flags.BoolVar(&f.secure, "tls", false, "require TLS of the server, and trust the system's authorities")
	flags.StringVar(&f.authority, "tls-ca", "", "require TLS of the server, and trust the certificates in this PEM `FILE`")
	flags.DurationVar(&f.patience, "wait", 5*time.Minute, "how long to wait for a server or sweep that does not answer")
}

func (f *clusterFlags) config(cmd *cobra.Command, address string) (cluster.Config, error) {
	config := cluster.Config{Address: address, Queue: f.queue, Patience: f.patience, Log: func(line string) { cmd.PrintErrln(line) }}
	if f.patience == 0 {
		config.Patience = time.Nanosecond // zero would mean the default
	}
	if f.secure {
		config.TLS = &tls.Config{}
	}
	if cmd.Flags().Changed("tls-ca") {
		certificates, err := os.ReadFile(f.authority)
		if err != nil {
			return config, fmt.Errorf("--tls-ca: %w", err)
		}
		config.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
		if !config.TLS.RootCAs.AppendCertsFromPEM(certificates) {
			return config, fmt.Errorf("--tls-ca: %s holds no certificate in PEM form", f.authority)
		}
	}
	return config, nil
}

func serverTLS(certificateFile, keyFile string) (*tls.Config, error) {
	certificate, err := tls.LoadX509KeyPair(certificateFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, nil
}
