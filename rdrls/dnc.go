package rdrls

import (
	"math"
	"slices"
)

// Control lets [RobustRLS] follow a change in the target. The controls are this package's own.
type Control interface {
	suffix() string
	start(b *bound, g *gain) controller
}

// controller is a running Control. Both functions run after a sample's step and before ζ is combined.
type controller struct {
	observe func(span)
	decide  func()
}

// DNC is the paper's diffusion-based nonstationary control. Every V = ρM samples
// each node takes the mean of the smallest quarter of its last V values of
// e²/‖u‖², and combines it into Θ. If Θ rose by more than Threshold·ξ, the node
// holds ξ and P at their first values until the next window closes. A smaller
// rise is added to ξ.
//
// It often misses a change that falls early in a window, and its additions to ξ
// cost some accuracy in steady state. [Track] does neither.
type DNC struct {
	// Rho is the window's length ρ, in multiples of M. Zero means 3.
	Rho int `default:"3" range:"[1,1000]" doc:"window length in multiples of the taps"`
	// Threshold is the rise in Θ, relative to ξ, that means a change. Zero means 25.
	Threshold float64 `default:"25" range:"(0,inf)" doc:"rise, relative to the bound, that means a change"`
}

func (DNC) suffix() string { return "dnc" }

func (c DNC) start(b *bound, g *gain) controller {
	r := b.runner
	level := newErrorLevel(b, c.Rho*r.taps)
	resetting := make([]int, 0, r.nodes)
	return controller{observe: level.observe, decide: func() {
		if level.close() {
			resetting = resetting[:0]
			for k := range r.nodes {
				rise := level.theta[k] - level.previous[k]
				if b.first[k] == 0 {
					continue // the node has no bound of its own yet
				}
				if rise > c.Threshold*b.Xi[k] {
					resetting = append(resetting, k)
				} else if rise > 0 {
					b.Zeta[k] = b.Xi[k] + rise
				}
			}
			b.resetting = len(resetting)
		}
		for _, k := range resetting {
			b.Zeta[k] = b.first[k]
			g.restart(k)
		}
	}}
}

// errorLevel measures Θ, the size of the errors with the impulses left out, window by window.
type errorLevel struct {
	bound        *bound
	window, keep int
	// smallest holds each node's keep smallest e²/‖u‖² so far, laid out for KeepSmallest.
	smallest []float64
	own      []float64
	// theta is Θ of the last window, and previous that of the one before.
	theta, previous []float64
}

func newErrorLevel(b *bound, window int) *errorLevel {
	r, keep := b.runner, smallestQuarter(window)
	return &errorLevel{
		bound: b, window: window, keep: keep,
		smallest: slices.Repeat([]float64{math.Inf(1)}, keep*r.padded),
		own:      r.perNode(), theta: r.perNode(), previous: r.perNode(),
	}
}

func smallestQuarter(count int) int { return count - 3*count/4 }

func (l *errorLevel) observe(s span) {
	r := l.bound.runner
	r.kernels.KeepSmallest(l.smallest[s.lo:], l.bound.Ratio[s.lo:s.end], l.keep, r.padded)
}

// close updates Θ if a window ends at this sample, and reports whether one did.
// Samples that were missing or had u = 0 are left out; a node with none repeats its Θ.
func (l *errorLevel) close() bool {
	r := l.bound.runner
	if r.sample%l.window != 0 {
		return false
	}
	for k := range r.nodes {
		l.own[k] = l.theta[k]
		if keep := smallestQuarter(int(l.bound.Heard[k])); keep > 0 {
			sum := 0.0
			for j := range keep {
				sum += l.smallest[j*r.padded+k]
			}
			l.own[k] = min(sum/float64(keep), 1e200) // a vanishing u must not make ξ infinite
		}
	}
	clear(l.bound.Heard)
	for j := range l.smallest {
		l.smallest[j] = math.Inf(1)
	}
	l.theta, l.previous = l.previous, l.theta
	r.kernels.Blend(l.theta, l.own, r.links, 0, r.nodes)
	return true
}
