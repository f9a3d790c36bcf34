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
	folder string
	rounds int
	err    error
}

// cost is a command's wall time, start-up included, and its peak memory.
type cost struct{ seconds, megabytes float64 }

func (b *bench) printf(format string, args ...any) {
	if b.err == nil {
		fmt.Printf(format, args...)
	}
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
	return string(output), cost{time.Since(began).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6}
}

// compare runs the commands in turn, round after round, so that a slow spell of the machine hits them alike.
func (b *bench) compare(commands ...[]string) []cost {
	best := make([]cost, len(commands))
	for round := range b.rounds {
		for n, command := range commands {
			if _, c := b.run(command...); round == 0 || c.seconds < best[n].seconds {
				best[n] = c
			}
		}
	}
	return best
}

// unpack writes a baseline to the working folder, with any replacements made.
func (b *bench) unpack(name string, replacements ...string) string {
	path := filepath.Join(b.folder, name)
	source, err := baselines.ReadFile("baselines/" + name)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.NewReplacer(replacements...).Replace(string(source))), 0o666)
	}
	if b.err == nil {
		b.err = err
	}
	return path
}

// compileC builds plain.c, whose sizes are fixed at compile time.
func (b *bench) compileC(taps int, level string) string {
	source := b.unpack("plain.c", "M = 16, T = 7680, VT = 48, KEEP = 12", fmt.Sprintf("M = %d, T = 7680, VT = %d, KEEP = %d", taps, 3*taps, 3*taps/4))
	program := filepath.Join(b.folder, fmt.Sprint("plain", taps, level))
	b.run("gcc", level, "-march=native", source, "-o", program, "-lm")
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
