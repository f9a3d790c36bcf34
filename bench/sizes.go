//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/rdrls/lab/internal/cputime"
	"github.com/rdrls/lab/rdrls"
)

// sizes looks for cliffs: sizes at which r-drls takes longer than at a larger one, or longer than its parts would apart.
func (b *bench) sizes() {
	nodeCounts, tapCounts := []int{1, 2, 3, 4, 5, 8, 9, 13, 20}, []int{4, 8, 16, 32, 64, 128, 160, 256, 512, 1024, 2048}
	times := map[[2]int]float64{}
	fmt.Fprintf(&b.appendix, "\nMicroseconds for a sample of r-drls, by taps and nodes\n%5s%9d\n", "", nodeCounts)
	for _, taps := range tapCounts {
		fmt.Fprintf(&b.appendix, "%5d ", taps)
		for _, nodes := range nodeCounts {
			times[[2]int{nodes, taps}] = b.timeOfSample(nodes, taps)
			fmt.Fprintf(&b.appendix, "%9.2f ", 1e6*times[[2]int{nodes, taps}])
		}
		fmt.Fprintln(&b.appendix)
	}
	worst, at := 0.0, [2]int{}
	for size, own := range times {
		for other, its := range times {
			// Other sizes can do this one's work, by padding the taps and by taking the nodes in groups.
			if ratio := own / (its * math.Ceil(float64(size[0])/float64(other[0]))); other[1] >= size[1] && ratio > worst {
				worst, at = ratio, size
			}
		}
	}
	b.row("", "The worst size from 1 to 20 nodes and 4 to 2048 taps, times as long as its work takes at other sizes | %.1f (%d nodes, %d taps)", worst, at[0], at[1])
}

// stopwatch is a control that changes nothing. It times the samples after the first few, and so leaves out the set-up.
type stopwatch struct {
	samples int
	took    *time.Duration
}

const warmUp = 32

func (stopwatch) Name() string { return "timed" }

func (s stopwatch) Start(net *rdrls.State, _ *rdrls.Gain, _ *rdrls.Bound) func() {
	return func() {
		if at := net.Sample(); at == warmUp || at == warmUp+s.samples {
			*s.took = cputime.Used() - *s.took
		}
	}
}

func (b *bench) timeOfSample(nodes, taps int) float64 {
	samples, best := 8*max(8, 25_000_000/(nodes*taps*taps+5000)), math.Inf(1)
	network, err := rdrls.Complete(nodes)
	for round := 0; round < b.rounds && err == nil && b.err == nil; round++ {
		var took time.Duration
		runtime.GC()
		x := rdrls.Experiment{Network: network, Noise: rdrls.Gaussian{Variance: 0.01}, Target: rdrls.RandomTarget(taps, 1), Iterations: warmUp + samples, Trials: 1, Workers: 1}
		_, err = x.Run(context.Background(), rdrls.RobustRLS{Lambda: 0.9999, Control: stopwatch{samples, &took}})
		best = min(best, took.Seconds()/float64(samples))
	}
	b.err = cmp.Or(b.err, err)
	return best
}
