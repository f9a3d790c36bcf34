//go:build unix

package jupyter

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// Become hands this process over to another program, which then gets its signals.
func Become(argv, env []string) error {
	return fmt.Errorf("starting %s: %w", argv[0], syscall.Exec(argv[0], argv, env))
}

// watchdog ends the process $2 once $1 has gone or is a zombie, by force if asking fails. $2 gets no
// such test, since it looks like a zombie for a moment during exec. An interrupt reaches the
// kernel's whole group, and is not for the watchdog.
const watchdog = `trap '' INT
while kill -0 "$1" && ! grep -qs '^State:.Z' "/proc/$1/status"; do kill -0 "$2" || exit; sleep 1; done
for signal in TERM TERM KILL; do kill -s $signal "$2" || exit; sleep 1; done`

// EndWithParent has this process stopped when its parent ends, if Jupyter asks for that,
// which GoNB does not do itself. The watch is another process, so that it outlasts [Become].
func EndWithParent() error {
	if os.Getenv("JPY_PARENT_PID") == "" {
		return nil
	}
	if err := syscall.Kill(os.Getppid(), 0); err != nil {
		return fmt.Errorf("its parent cannot be watched: %w", err)
	}
	return exec.Command("/bin/sh", "-c", watchdog, "watchdog", strconv.Itoa(os.Getppid()), strconv.Itoa(os.Getpid())).Start()
}
