package main

import (
	"fmt"

	"github.com/spf13/cobra"

	_ "github.com/rdrls/lab" // the library's source, for GoNB
	"github.com/rdrls/lab/internal/jupyter"
	"github.com/rdrls/lab/internal/toolchain"
)

func init() { commands = append(commands, kernelCommand) }

func kernelCommand() *cobra.Command {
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
		RunE: func(cmd *cobra.Command, _ []string) error { return installKernels(cmd) },
	}, &cobra.Command{
		Use: "gonb CONNECTION_FILE", Short: "Run the gonb-rdrls kernel", Args: cobra.ExactArgs(1), Hidden: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			gonb, err := toolchain.OpenGoNB(cmd.Context(), announcer(cmd))
			if err != nil {
				return err
			}
			return gonb.Exec(args[0])
		},
	})
	return parent
}

func announcer(cmd *cobra.Command) func(string) {
	return func(step string) { cmd.PrintErrln(step + "...") }
}

// installKernels registers the kernels that can run here, and gets GoNB ready for its first cell.
func installKernels(cmd *cobra.Command) error {
	if err := toolchain.CheckGoNB(); err != nil {
		warn(cmd, []string{fmt.Sprintf("%s is left out: %v", jupyter.Compiled.Name, err)})
		return nil
	}
	gonb, err := toolchain.OpenGoNB(cmd.Context(), announcer(cmd))
	if err != nil {
		return err
	}
	announcer(cmd)("compiling the library for GoNB, which takes up to a minute the first time")
	if err := gonb.Warm(cmd.Context()); err != nil {
		return err
	}
	return register(cmd, jupyter.Compiled)
}

func register(cmd *cobra.Command, k jupyter.Kernel) error {
	dir, err := k.Install()
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "registered %s in %s\n", k.Name, dir)
	}
	return err
}
