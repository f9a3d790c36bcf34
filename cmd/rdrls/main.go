// Command rdrls draws the paper's figures, runs experiments and fits recorded data.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/rdrls/lab/rdrls"
)

// commands makes the subcommands. Each adds itself from its own file.
var commands []func() *cobra.Command

func subcommands() (all []*cobra.Command) {
	for _, command := range commands {
		cmd := command()
		if slices.Contains(loadingCommands, cmd.Name()) {
			addLoadFlag(cmd)
		}
		all = append(all, cmd)
	}
	return all
}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once

	root := &cobra.Command{
		Use: "rdrls", Short: "Simulate and run adaptive networks under impulsive noise", Version: rdrls.Version,
		SilenceUsage: true, SilenceErrors: true, CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(subcommands()...)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "rdrls: interrupted")
		return 130
	}
	fmt.Fprintln(os.Stderr, "rdrls:", err)
	return 1
}

// warn prints warnings to the command's standard error.
func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", warning)
	}
}
