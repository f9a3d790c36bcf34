//go:build linux

package main

import (
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"time"
)

//go:embed baselines
var baselines embed.FS

// bench runs commands. After the first error it does and prints nothing.
type bench struct {
	folder, rdrls string
	rounds        int
	// appendix is printed below the table.
	appendix strings.Builder
	err      error
}

// cost is a command's processor time and time by the clock, start-up included, and its peak memory.
type cost struct{ seconds, clock, megabytes float64 }

func (b *bench) printf(format string, args ...any) {
	if b.err == nil {
		fmt.Printf(format, args...)
	}
}

// row prints a line of the table. The format gives its first two cells.
func (b *bench) row(aim, format string, args ...any) {
	b.printf("| %s | %s |\n", fmt.Sprintf(format, args...), aim)
}

func (b *bench) run(command ...string) (string, cost) {
	if b.err != nil {
		return "", cost{}
	}
	var complaints strings.Builder
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = &complaints
	began := time.Now()
	output, err := cmd.Output()
	if err != nil {
		b.err = fmt.Errorf("%s: %w\n%sthe benchmark needs gcc, Octave, and Python with SciPy; ./test.sh installs them", strings.Join(command, " "), err, &complaints)
		return "", cost{}
	}
	state := cmd.ProcessState
	return string(output), cost{(state.UserTime() + state.SystemTime()).Seconds(), time.Since(began).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6}
}

// compare runs the commands in turn, round after round, so that a slow spell of the machine hits them alike.
// Short ones get more rounds, so that each meets a quiet spell.
func (b *bench) compare(commands ...[]string) []cost {
	const roundTime = 8 * time.Second
	best, began := make([]cost, len(commands)), time.Now()
	for round := 0; b.err == nil && (round < b.rounds || time.Since(began) < time.Duration(b.rounds)*roundTime); round++ {
		for n, command := range commands {
			if _, c := b.run(command...); round == 0 || c.seconds < best[n].seconds {
				best[n] = c
			}
		}
	}
	return best
}

// unpack writes a baseline to the working folder.
func (b *bench) unpack(name string) string {
	path := filepath.Join(b.folder, name)
	source, err := baselines.ReadFile("baselines/" + name)
	if err == nil {
		err = os.WriteFile(path, source, 0o666)
	}
	if b.err == nil {
		b.err = err
	}
	return path
}

func (b *bench) compileC(name string, flags ...string) string {
	program := filepath.Join(b.folder, name+flags[0])
	b.run(append([]string{"gcc", "-march=native", b.unpack(name), "-o", program, "-lm"}, flags...)...)
	return program
}

// python prefers the system's own, since that is where its packages install.
func python() string {
	if _, err := os.Stat("/usr/bin/python3"); err == nil {
		return "/usr/bin/python3"
	}
	return "python3"
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // the name is only a courtesy
	name := strings.TrimPrefix(regexp.MustCompile(`model name\s*: .*`).FindString(string(info)), "model name\t: ")
	return fmt.Sprintf("%s, %d cores, %s", name, runtime.NumCPU(), runtime.Version())
}
