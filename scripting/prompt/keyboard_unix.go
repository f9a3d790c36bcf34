//go:build unix

package prompt

import "golang.org/x/sys/unix"

// keysWaiting waits a moment for standard input to have something to read.
func keysWaiting() bool {
	var stdin unix.FdSet
	stdin.Set(unix.Stdin)
	// On macOS poll does not work on terminals.
	n, err := unix.Select(unix.Stdin+1, &stdin, nil, nil, &unix.Timeval{Usec: 20_000})
	return err == nil && n > 0
}
