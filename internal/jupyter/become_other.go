//go:build !unix

package jupyter

import (
	"os"
	"os/exec"
	"os/signal"
)

// Become runs another program to its end, and leaves Ctrl-C to it.
func Become(argv, env []string) error {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	return (&exec.Cmd{Path: argv[0], Args: argv, Env: env, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}).Run()
}

// EndWithParent does nothing here, where GoNB does not run.
func EndWithParent() error { return nil }
