//go:build unix

package toolchain

import "syscall"

// Exec replaces this process with the kernel, so that Jupyter's signals reach the kernel itself.
func (g GoNB) Exec(connectionFile string) error {
	argv, env := g.Command(connectionFile)
	return syscall.Exec(argv[0], argv, env)
}
