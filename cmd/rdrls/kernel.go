package main

import (
	"context"
	"fmt"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/rdrls/lab" // the library's source, for GoNB
	"github.com/rdrls/lab/internal/jupyter"
	"github.com/rdrls/lab/internal/toolchain"
	"github.com/rdrls/lab/scripting/kernel"
)

func init() { commands = append(commands, kernelCommand) }

func kernelCommand() *cobra.Command {
	connectionFile := cobra.MinimumNArgs(1) // "jupyter run" adds its own arguments
	parent := &cobra.Command{
		Use: "kernel", Short: "Register the Jupyter kernels", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	parent.AddCommand(&cobra.Command{
		Use: "install", Short: "Register the kernels gonb-rdrls and rdrls with Jupyter", Args: cobra.NoArgs,
		Long: `Register two kernels in Jupyter's data folder, or in JUPYTER_DATA_DIR if that is set.

  gonb-rdrls  GoNB with the library importable: compiled speed, but values do not outlive a cell
  rdrls       the interpreter: values persist, and no Go toolchain is needed

Both are started by this executable, so run this again if you move it.`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if best, err := registerKernels(cmd); err != nil || best != jupyter.Compiled {
				return err
			}
			return warmGoNB(cmd)
		},
	}, &cobra.Command{
		Use: "serve CONNECTION_FILE", Short: "Run the rdrls kernel", Args: connectionFile, Hidden: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			// An interrupt is meant for the running cell, not for the kernel.
			ctx, stop := signal.NotifyContext(context.WithoutCancel(cmd.Context()), syscall.SIGTERM)
			defer stop()
			return kernel.Serve(ctx, args[0])
		},
	}, &cobra.Command{
		Use: "gonb CONNECTION_FILE", Short: "Run the gonb-rdrls kernel", Args: connectionFile, Hidden: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			gonb, err := toolchain.OpenGoNB(cmd.Context(), announcer(cmd))
			if err != nil {
				return err
			}
			if err := jupyter.EndWithParent(); err != nil {
				warn(cmd, []string{"this kernel may outlive Jupyter: " + err.Error()})
			}
			return jupyter.Become(gonb.Command(args[0]))
		},
	})
	return parent
}

func announcer(cmd *cobra.Command) func(string) {
	return func(step string) { cmd.PrintErrln(step + "...") }
}

// registerKernels registers the kernels that can run here, and returns the one for the bundled notebooks.
func registerKernels(cmd *cobra.Command) (jupyter.Kernel, error) {
	if err := register(cmd, jupyter.Interpreted); err != nil {
		return jupyter.Kernel{}, err
	}
	if err := toolchain.CheckGoNB(); err != nil {
		warn(cmd, []string{fmt.Sprintf("%s is left out: %v", jupyter.Compiled.Name, err)})
		return jupyter.Interpreted, nil
	}
	return jupyter.Compiled, register(cmd, jupyter.Compiled)
}

// warmGoNB builds all that the first cell needs, which Jupyter would not wait for.
func warmGoNB(cmd *cobra.Command) error {
	gonb, err := toolchain.OpenGoNB(cmd.Context(), announcer(cmd))
	if err != nil {
		return err
	}
	announcer(cmd)("compiling the library for GoNB, which takes up to a minute the first time")
	return gonb.Warm(cmd.Context())
}

func register(cmd *cobra.Command, k jupyter.Kernel) error {
	dir, err := k.Install()
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "registered %s in %s\n", k.Name, dir)
	}
	return err
}
