//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const paperNodes, paperSamples = 20, 7680

// simulate is the command line that runs a simulation on one worker, unless the flags give another number.
func simulate(program, format string, values ...any) []string {
	return append([]string{program, "simulate", "--workers", "1"}, strings.Fields(fmt.Sprintf(format, values...))...)
}

func (b *bench) paper() {
	const trials = 48 // whole vectors for lanes.c
	dnc := func(program string) []string { return simulate(program, "--algorithm r-drls-dnc --trials %d", trials) }
	count := strconv.Itoa(trials)
	pair := b.compare(dnc(b.rdrls), dnc(b.released()))
	costs := b.compare(
		dnc(b.rdrls), append([]string{"env", "RDRLS_KERNEL=go"}, dnc(b.rdrls)...),
		[]string{b.compileC("plain.c", "-O2"), count}, []string{b.compileC("plain.c", "-O3"), count},
		[]string{b.compileC("lanes.c", "-O2", "-fno-math-errno"), count},
	)
	ours := costs[0].seconds
	b.row("", "`r-drls-dnc` at the paper's size, one update of one node | %.0f ns", 1e9*ours/(trials*paperSamples*paperNodes))
	b.row("1.25", "The same, times as fast as release 1.1 | %.2f", pair[1].seconds/pair[0].seconds)
	b.row("", "The same, times as fast as `plain.c` | %.1f", min(costs[2].seconds, costs[3].seconds)/ours)
	b.row("", "The same, times as long as `lanes.c`, the limit | %.1f", ours/costs[4].seconds)
	b.row("", "The same in pure Go, times as long | %.1f", costs[1].seconds/ours)
}

func (b *bench) languages() {
	const trials = 48
	ours := 1e9 * b.compare(simulate(b.rdrls, "--algorithm r-drls-dnc --trials %d", trials))[0].seconds / (trials * paperSamples * paperNodes)
	timeOf := func(command ...string) (ns float64) {
		output, _ := b.run(append([]string{"env", "OPENBLAS_NUM_THREADS=1"}, command...)...)
		if _, err := fmt.Sscanf(output, "%f ns per node update", &ns); err != nil && b.err == nil {
			b.err = fmt.Errorf("%v printed %q: %w", command, output, err)
		}
		return ns
	}
	b.row("", "`r-drls-dnc` at the paper's size, times as fast as NumPy; as Octave | %.0f; %.0f",
		timeOf(python(), b.unpack("batched.py"), "20", "16", "3840")/ours,
		timeOf("octave", "--quiet", "--no-history", b.unpack("loop.m"), "1", "16", "1920")/ours)
}

func (b *bench) algorithms() {
	names := []string{"r-drls", "drmcc", "dcg", "dcd-r-drls", "drls-exchange", "r-drls --set data=complex", "r-drls --noise stable"}
	var commands [][]string
	for _, name := range names {
		commands = append(commands, simulate(b.rdrls, "--trials 16 --algorithm %s", name))
	}
	costs := b.compare(commands...)
	for n, c := range costs[1:] {
		b.row("", "`%s` at the paper's size, times as long as `r-drls` | %.1f", names[n+1], c.seconds/costs[0].seconds)
	}
}

func (b *bench) longFilters() {
	alone := func(algorithm string, taps, samples int) []string {
		return simulate(b.rdrls, "--algorithm %s --set network=complete:1 --set taps=%d --iterations %d --trials 1 --flip-after 0", algorithm, taps, samples)
	}
	rows := b.compileC("rows.c", "-O3", "-ffast-math")
	for _, size := range []struct{ taps, samples int }{{256, 100_000}, {1024, 6000}} {
		costs := b.compare(alone("r-drls", size.taps, size.samples), []string{rows, strconv.Itoa(size.taps), strconv.Itoa(size.samples)})
		b.row("1.3 at most", "`r-drls`, one node, %d taps, times as long as `rows.c` | %.2f (%.0f µs a sample)",
			size.taps, costs[0].seconds/costs[1].seconds, 1e6*costs[0].seconds/float64(size.samples))
	}
	const samples = 60_000
	costs := b.compare(alone("dcd-r-drls", 1024, samples), alone("dcd-r-drls", 128, samples))
	b.row("12 at most", "`dcd-r-drls` on a delay line, 1024 taps, times as long as 128 | %.1f (%.0f µs a sample)",
		costs[0].seconds/costs[1].seconds, 1e6*costs[0].seconds/samples)
}

func (b *bench) growth() {
	on := func(network string, workers int) []string {
		return simulate(b.rdrls, "--algorithm r-drls-dnc --set network=%s --iterations 1000 --trials 1 --flip-after 0 --workers %d", network, workers)
	}
	costs := b.compare(on("ring:1000x2", 1), on("ring:10000x2", 1), on("ring:10000x2", 2))
	b.row("", "A ring of 10,000 nodes, times as long as one of 1,000 | %.1f (%.0f MB)", costs[1].seconds/costs[0].seconds, costs[1].megabytes)
	b.row("", "One trial of it on two workers, times as fast by the clock | %.1f", costs[1].clock/costs[2].clock)
}

// againstRelease times a command that writes a folder. Each round has a new one, since a comparison would reuse what is there.
func (b *bench) againstRelease(words ...string) (ours, released cost) {
	with := func(program string) []string {
		return append([]string{"sh", "-c", `exec "$@" --workers 2 --out "$(mktemp -d -p "$0")"`, b.folder, program}, words...)
	}
	costs := b.compare(with(b.rdrls), with(b.released()))
	return costs[0], costs[1]
}

func (b *bench) figures() {
	ours, released := b.againstRelease("figures")
	b.row("1.4", "`rdrls figures`, times as fast as release 1.1 | %.2f (%.0f s on two cores)", released.seconds/ours.seconds, ours.clock)
}

func (b *bench) comparison() {
	ours, released := b.againstRelease("compare", "--algorithm", "r-drls-dnc")
	b.row("1", "The default `rdrls compare`, times as fast as release 1.1 | %.2f (%.0f s on two cores)", released.seconds/ours.seconds, ours.clock)
}

// prompt declares variables, functions and types, which use those just before them.
func (b *bench) prompt() {
	typed := func(inputs int) []string {
		var text strings.Builder
		for n := range inputs / 4 {
			fmt.Fprintf(&text, "x%d := %[1]d\nfunc f%[1]d(a int) int { return a + x%[1]d }\ntype T%[1]d struct{ a int }\ny%[1]d := T%[1]d{f%[1]d(2)}\n", n)
		}
		path := filepath.Join(b.folder, fmt.Sprint("inputs", inputs))
		if b.err == nil {
			b.err = os.WriteFile(path, []byte(text.String()), 0o666)
		}
		return []string{"sh", "-c", `exec "$0" < "$1"`, filepath.Join(b.folder, "repl"), path}
	}
	costs := b.compare(typed(2000), typed(200))
	b.row("15 at most", "2,000 inputs at the prompt that declare new names, times as long as 200 | %.1f", costs[0].seconds/costs[1].seconds)
}
