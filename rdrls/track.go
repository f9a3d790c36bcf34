package rdrls

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Track is this project's own control, which makes "r-drls-track"; it is not in the
// paper. Like [DNC] it works window by window, and neighbours exchange two numbers a window.
//
// The first is an alignment T of the signs of the errors with the regressors.
// While the estimate is right, noise of median zero leaves T near 1, however
// large or impulsive it is; a wrong estimate raises T. Nothing happens until T
// stands Evidence standard deviations above 1. The second number, DNC's error
// level Θ, then tells how large the change is. If Θ is over Rise times its usual
// level, the node holds P at I/δ for a window, with a bound that suits its errors.
// Otherwise it only lifts ξ to the size of an ordinary RLS step.
//
// Noise that is correlated from sample to sample raises T too; give it a higher Evidence.
// docs/algorithms.md has the equations, and docs/tracking.md the measurements.
type Track struct {
	// Rho is the window's length ρ, in multiples of M; a window has at least 32 samples. Zero means 2.
	Rho int `default:"2" range:"[1,1000]" doc:"window length in multiples of the taps; at least 32 samples"`
	// Evidence is how far T must rise to mean a change, in standard deviations. Zero means 4.5.
	Evidence float64 `default:"4.5" range:"(0,inf)" doc:"alignment, in standard deviations, that means a change"`
	// Rise is the growth of Θ over its usual level that makes a change a reset. Zero means 10.
	Rise float64 `default:"10" range:"(1,inf)" doc:"growth of the error level that makes a change a reset"`
}

// Track's fixed settings. For Gaussian errors Θ is about a thirtieth of the mean of e²/‖u‖².
const (
	shortestWindow = 32
	// alignmentCarry is the share of the alignment's sums that passes to the next window.
	alignmentCarry = 0.5
	// resetBound·Θ is ξ during a reset, when a step's squared length is e²/‖u‖².
	resetBound = 20
	// liftedBound·Θ·‖g‖²‖u‖² is a little over an ordinary step's squared length.
	liftedBound = 50
)

func (Track) suffix() string { return "track" }

func (c Track) start(b *bound, g *gain) controller {
	r := b.runner
	t := &tracker{
		Track: c, bound: b, gain: g, level: newErrorLevel(b, max(c.Rho*r.taps, shortestWindow)), alignment: newAlignment(r, g),
		usual: r.perNode(), held: r.perNode(), resetting: make([]int, 0, r.nodes),
	}
	fill(t.usual, math.Inf(1))
	return controller{decide: t.decide, observe: func(s span) {
		t.level.observe(s)
		t.alignment.observe(s)
	}}
}

type tracker struct {
	Track
	bound     *bound
	gain      *gain
	level     *errorLevel
	alignment *alignment
	// usual is the running level of Θ, and held the bound of each node that is resetting.
	usual, held []float64
	resetting   []int
}

func (t *tracker) decide() {
	b := t.bound
	if t.level.close() {
		t.alignment.close()
		t.resetting = t.resetting[:0]
		for k, first := range b.first {
			if first > 0 && t.level.theta[k] > 0 { // else the node has no bound or no errors yet
				t.judge(k)
			}
		}
		b.resetting = len(t.resetting)
	}
	for _, k := range t.resetting {
		b.Zeta[k] = max(b.Zeta[k], t.held[k])
		t.gain.restart(k)
	}
}

func (t *tracker) judge(node int) {
	b, theta, usual := t.bound, t.level.theta[node], t.usual[node]
	changed := t.alignment.deviations(node) > t.Evidence
	if changed && theta > t.Rise*usual {
		t.resetting, t.held[node], t.usual[node] = append(t.resetting, node), resetBound*theta, theta
		t.alignment.fade(node, 0)
		return
	}
	if changed {
		b.Zeta[node] = max(b.Zeta[node], min(b.first[node], liftedBound*theta*t.alignment.reach[node]))
	}
	// The usual level falls fast and rises slowly, so a change that straddles two windows cannot hide in it.
	usual = min(usual, 3*theta)
	t.usual[node] = usual + (min(theta, 2*usual)-usual)/8
}

// alignment measures T. With s = sign(e)/‖u‖ and g the RLS gain, a node's own is
//
//	(Σ s·u)ᵀ(Σ s·g) / Σ s²·uᵀg
//
// If the signs are random the cross terms cancel, and since g = Pu whitens the
// input, what is left is close to χ² with M degrees of freedom, over M.
type alignment struct {
	runner *runner
	gain   *gain
	// alongU, alongG and norm are the three sums.
	alongU, alongG rows
	norm           []float64
	own, combined  []float64
	// reach is the last window's mean of ‖g‖²‖u‖², which turns e²/‖u‖² into a step's squared length.
	reach, reachSum, heard []float64

	sign, minusUG, zero []float64
}

func newAlignment(r *runner, g *gain) *alignment {
	return &alignment{
		runner: r, gain: g, alongU: r.newRows(), alongG: r.newRows(), norm: r.perNode(), own: r.perNode(), combined: r.perNode(),
		reach: r.perNode(), reachSum: r.perNode(), heard: r.perNode(), sign: r.perNode(), minusUG: r.perNode(), zero: r.perNode(),
	}
}

func (a *alignment) observe(s span) {
	r, gains := a.runner, a.gain.G[s.lo*a.runner.stride:]
	r.kernels.Residuals(a.minusUG[s.lo:s.hi], a.zero, r.u.of(s), gains, r.stride)
	for k := s.lo; k < s.hi; k++ {
		a.sign[k] = 0
		if uu := a.gain.UU[k]; uu > 1e-290 && r.e[k] != 0 {
			inverse := 1 / uu
			a.sign[k] = math.Copysign(math.Sqrt(inverse), r.e[k])
			a.norm[k] -= a.minusUG[k] * inverse
			a.reachSum[k] += a.gain.GG[k] * uu
			a.heard[k]++
		}
	}
	r.kernels.Step(a.alongU.of(s), a.alongU.of(s), r.u.of(s), a.sign[s.lo:s.hi], r.stride)
	r.kernels.Step(a.alongG.of(s), a.alongG.of(s), gains, a.sign[s.lo:s.hi], r.stride)
}

// close ends a window. A node that heard nothing in it offers T = 1, which is no evidence.
func (a *alignment) close() {
	r := a.runner
	for k := range r.nodes {
		a.own[k] = 1
		if a.heard[k] > 0 && a.norm[k] > 0 {
			a.own[k], a.reach[k] = dot(a.alongU.row(k), a.alongG.row(k))/a.norm[k], a.reachSum[k]/a.heard[k]
		}
		a.reachSum[k], a.heard[k] = 0, 0
		a.fade(k, alignmentCarry)
	}
	r.kernels.Blend(a.combined, a.own, r.links, 0, r.nodes)
}

func (a *alignment) fade(node int, share float64) {
	floats.Scale(share, a.alongU.row(node))
	floats.Scale(share, a.alongG.row(node))
	a.norm[node] *= share * share
}

// deviations turns a node's combined T into a standard normal value. The cube
// root of χ² is nearly normal, so one threshold suits any M and any neighbourhood.
func (a *alignment) deviations(node int) float64 {
	mix := a.runner.mix
	weights := mix.Weight[mix.Start[node]:mix.Start[node+1]]
	variance := 2 * dot(weights, weights) / float64(9*a.runner.taps)
	return (math.Cbrt(a.combined[node]) - 1 + variance) / math.Sqrt(variance)
}
