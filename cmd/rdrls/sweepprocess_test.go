package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

const sweepSecret = "open-sesame"

// sweepProcess is a running sweep or worker.
type sweepProcess struct {
	t    testing.TB
	cmd  *exec.Cmd
	wait func() error

	mutex  sync.Mutex
	output strings.Builder
}

func (p *sweepProcess) Write(data []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.Write(data)
}

func (p *sweepProcess) said() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.output.String()
}

// has looks for text in the output, in which "\n" also matches the start.
func (p *sweepProcess) has(text string) bool { return strings.Contains("\n"+p.said(), text) }

// launch starts rdrls with the words of a command line and then more arguments. No process may print its secret.
func launch(t testing.TB, secret, line string, more ...string) *sweepProcess {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	p := &sweepProcess{t: t, cmd: exec.CommandContext(ctx, "rdrls", append(strings.Fields(line), more...)...)}
	p.cmd.Env = append(os.Environ(), "RDRLS_TOKEN="+secret, "TMPDIR="+t.TempDir())
	p.cmd.Stdout, p.cmd.Stderr, p.wait = p, p, sync.OnceValue(p.cmd.Wait)
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		cancel()
		if _ = p.wait(); strings.Contains(p.said(), "sesame") {
			t.Errorf("the secret was printed:\n%s", p.said())
		}
	})
	return p
}

func (p *sweepProcess) until(what string, ready func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s; the process said:\n%s", what, p.said())
		}
	}
}

// address waits for a coordinator to say where it listens.
func (p *sweepProcess) address() string {
	p.t.Helper()
	pattern := regexp.MustCompile(`--join (127\.0\.0\.1:\d+)\s`)
	p.until("an address", func() bool { return pattern.MatchString(p.said()) })
	return pattern.FindStringSubmatch(p.said())[1]
}

// stores waits until a sweep's folder holds so many blocks.
func (p *sweepProcess) stores(dir string, blocks int) {
	p.t.Helper()
	p.until("blocks", func() bool { return storedBlocks(dir) >= blocks })
}

func storedBlocks(dir string) int {
	blocks, _ := filepath.Glob(filepath.Join(dir, "blocks", "*.block"))
	return len(blocks)
}

func (p *sweepProcess) succeeds() {
	p.t.Helper()
	if err := p.wait(); err != nil {
		p.t.Fatalf("%v: %v\n%s", p.cmd.Args, err, p.said())
	}
}

func (p *sweepProcess) fails(saying string) {
	p.t.Helper()
	if err := p.wait(); err == nil || !strings.Contains(p.said(), saying) {
		p.t.Errorf("%v ended with %v; want a failure saying %q, not:\n%s", p.cmd.Args, err, saying, p.said())
	}
}

func (p *sweepProcess) signal(signal os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
}

func (p *sweepProcess) kill() {
	p.t.Helper()
	p.signal(os.Kill)
	p.fails("")
}

func summaryIn(t testing.TB, dir string) string {
	t.Helper()
	summary, err := os.ReadFile(filepath.Join(dir, "summary.csv"))
	if err != nil {
		t.Fatal(err)
	}
	return string(summary)
}
