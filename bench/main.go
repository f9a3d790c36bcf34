//go:build linux

// Command bench measures rdrls against C, NumPy and Octave versions of the same
// work, and how its cost grows. Run it on an idle machine:
//
//	go run ./bench
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const paperNodes, paperSamples, paperTrials = 20, 7680, 200

const allParts = "c,algorithms,growth,release,languages"

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 3, "how often to time each command; the quickest counts")
	only := flag.String("parts", allParts, "which measurements to make")
	flag.Parse()
	folder, err := os.MkdirTemp("", "rdrls-bench-")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{folder: folder, rounds: *rounds}
	b.run("go", "build", "-o", filepath.Join(folder, "rdrls"), "github.com/rdrls/lab/cmd/rdrls")
	fmt.Println(processor())
	parts := map[string]func(){"c": b.againstC, "algorithms": b.algorithms, "growth": b.growth, "release": b.againstRelease, "languages": b.languages}
	for name := range strings.SplitSeq(*only, ",") {
		if parts[name] == nil {
			b.err = fmt.Errorf("there is no part %q; the parts are %s", name, allParts)
			break
		}
		parts[name]()
	}
	if err := os.RemoveAll(folder); err != nil || b.err != nil {
		log.Fatal(errors.Join(b.err, err))
	}
}

// simulate is the command line that runs r-drls-dnc with the given further flags.
func (b *bench) simulate(flags string) []string {
	return append([]string{filepath.Join(b.folder, "rdrls"), "simulate", "--algorithm", "r-drls-dnc"}, strings.Fields(flags)...)
}

func (b *bench) againstC() {
	trials := strconv.Itoa(paperTrials)
	costs := b.compare(
		[]string{b.compileC(16, "-O3"), trials}, []string{b.compileC(16, "-O2"), trials},
		b.simulate("--workers 1"), b.simulate("--workers 2"),
		append([]string{"env", "RDRLS_KERNEL=go"}, b.simulate("--workers 1")...),
		[]string{filepath.Join(b.folder, "rdrls"), "figures", "--workers", "2", "--out", filepath.Join(b.folder, "figures")},
	)
	o3, o2, one, two, portable, figures := costs[0], costs[1], costs[2], costs[3], costs[4], costs[5]
	quicker := min(o3.seconds, o2.seconds)
	b.printf("\n%-34s %8s %8s %20s\n", "200 trials of the paper's size", "seconds", "MB", "over the quicker C")
	for n, c := range []cost{o3, o2, one, two, portable, figures} {
		name := []string{"plain C, -O3", "plain C, -O2", "r-drls-dnc, one worker", "r-drls-dnc, two workers", "r-drls-dnc, one worker, pure Go", "rdrls figures, two workers"}[n]
		b.printf("%-34s %8.2f %8.0f %20.2f\n", name, c.seconds, c.megabytes, c.seconds/quicker)
	}
	b.printf("one worker is %.2f times as fast as the quicker C; two workers are %.2f times as fast as one\n", quicker/one.seconds, one.seconds/two.seconds)
}

func (b *bench) algorithms() {
	names := []string{"r-drls", "dcd-r-drls", "dcg", "drls-exchange", "drmcc", "r-drls --set data=complex"}
	var commands [][]string
	for _, name := range names {
		commands = append(commands, append([]string{filepath.Join(b.folder, "rdrls")}, strings.Fields("simulate --workers 1 --trials 30 --algorithm "+name)...))
	}
	costs := b.compare(commands...)
	b.printf("\nTime over that of r-drls, in the paper's scenario\n")
	for n, c := range costs[1:] {
		b.printf("%-28s %5.1f\n", names[n+1], c.seconds/costs[0].seconds)
	}
}

func (b *bench) languages() {
	b.printf("\nOne core, per node update\n%4s  %-8s %10s %12s %12s\n", "M", "", "ns", "over rdrls", "final MSD")
	for _, taps := range []int{4, 16, 64} {
		trials, m, samples := 1600/taps, strconv.Itoa(taps), strconv.Itoa(paperSamples)
		ours := 1e9 * b.compare(b.simulate(fmt.Sprintf("--workers 1 --trials %d --set taps=%d", trials, taps)))[0].seconds / float64(trials*paperSamples*paperNodes)
		b.printf("%4d  %-8s %10.0f\n", taps, "rdrls", ours)
		for n, command := range [][]string{
			{b.compileC(taps, "-O3"), strconv.Itoa(trials / 5)}, {b.compileC(taps, "-O2"), strconv.Itoa(trials / 5)},
			{"env", "OPENBLAS_NUM_THREADS=1", python(), b.unpack("batched.py"), strconv.Itoa(trials / 5), m, samples},
			{"env", "OPENBLAS_NUM_THREADS=1", "octave", "--quiet", "--no-history", b.unpack("loop.m"), "1", m, samples},
		} {
			var ns, db float64
			output, _ := b.run(command...)
			if _, err := fmt.Sscanf(output, "%f ns per node update, final MSD %f dB", &ns, &db); err != nil && b.err == nil {
				b.err = fmt.Errorf("%v printed %q: %w", command, output, err)
			}
			b.printf("%4d  %-8s %10.0f %12.1f %9.1f dB\n", taps, []string{"C -O3", "C -O2", "NumPy", "Octave"}[n], ns, ns/ours, db)
		}
	}
}

func (b *bench) growth() {
	ring := func(nodes, samples, trials, workers int) []string {
		return b.simulate(fmt.Sprintf("--set network=ring:%dx2 --iterations %d --trials %d --workers %d --flip-after 0", nodes, samples, trials, workers))
	}
	b.printf("\nTen times the size, on a ring with one worker\n")
	for _, c := range []struct {
		name         string
		small, large []string
	}{
		{"20 to 200 nodes", ring(20, 2000, 50, 1), ring(200, 2000, 50, 1)},
		{"100 to 1,000 nodes", ring(100, 2000, 10, 1), ring(1000, 2000, 10, 1)},
		{"1,000 to 10,000 nodes", ring(1000, 2000, 1, 1), ring(10000, 2000, 1, 1)},
		{"10,000 to 100,000 samples", ring(20, 10000, 10, 1), ring(20, 100000, 10, 1)},
		{"20 to 200 trials", ring(20, 5000, 20, 1), ring(20, 5000, 200, 1)},
	} {
		costs := b.compare(c.small, c.large)
		b.printf("%-28s takes %5.1f times as long; %4.0f MB to %4.0f MB\n", c.name, costs[1].seconds/costs[0].seconds, costs[0].megabytes, costs[1].megabytes)
	}
	costs := b.compare(ring(1000, 2000, 5, 1), b.simulate("--set network=complete:1000 --iterations 2000 --trials 5 --workers 1 --flip-after 0"))
	b.printf("1,000 nodes all linked take %.1f times as long as a ring\n", costs[1].seconds/costs[0].seconds)
	costs = b.compare(ring(10000, 2000, 1, 1), ring(10000, 2000, 1, 2))
	b.printf("one trial of 10,000 nodes: two workers are %.2f times as fast as one, in %.0f MB\n", costs[0].seconds/costs[1].seconds, costs[1].megabytes)
}
