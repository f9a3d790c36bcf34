//go:build !unix

package prompt

// keysWaiting lets the read begin: on Windows, Ctrl-C ends a read of the console by itself.
func keysWaiting() bool { return true }
