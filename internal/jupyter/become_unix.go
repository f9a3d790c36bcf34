//go:build unix

package jupyter

import (
	"fmt"
	"syscall"
)

// Become hands this process over to another program, which then gets its signals.
func Become(argv, env []string) error {
	return fmt.Errorf("starting %s: %w", argv[0], syscall.Exec(argv[0], argv, env))
}
