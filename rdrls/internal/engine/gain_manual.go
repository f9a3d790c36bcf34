package engine

import (
	"math"
	"slices"
)

// ManualGain is a recursion that its algorithm updates, any number of times in a sample.
// It forgets first, P ← P/λ, so that each node can have its own λ.
type ManualGain struct {
	*recursion
	// Lambda is each node's forgetting factor.
	Lambda []float64

	// growth is 1/λ for the Lambda in known, and steepest its largest value.
	known, growth []float64
	steepest      float64

	forgot    []int     // the sample at which each node last forgot
	allForgot int       // the last sample at which every node did
	uu        []float64 // the largest ‖u‖² of each node at this sample
	// grown is the most that any P has grown since the sample checked, and fastest this sample's part in it.
	grown, fastest float64
	checked        int
	u              *Rows
}

// NewManualGain returns a recursion that the runner checks at the end of a sample.
func (r *Runner) NewManualGain(lambda, delta float64) *ManualGain {
	g := &ManualGain{recursion: r.newRecursion(1, delta), Lambda: make([]float64, r.Nodes), forgot: make([]int, r.Nodes), uu: r.PerNode(), grown: 1}
	g.growth = r.PerNode()
	Fill(g.Lambda, lambda)
	g.updatePhase = g.updateGroup
	r.after = append(r.after, g.finish)
	return g
}

// Restart sets a node's P back to I/δ.
func (g *ManualGain) Restart(node int) { g.restart(node) }

// Absorb takes a regressor with a weight at each node. A node forgets once in a
// sample, if it has a sample of its own or any weight above zero.
func (g *ManualGain) Absorb(u *Rows, weights []float64) {
	e := g.engine
	taken := g.Weight[:copy(g.Weight, weights)]
	if !allWithin(taken, 0, math.MaxFloat64) {
		g.dropBadWeights(taken)
	}
	if g.allForgot != e.Sample {
		g.forget(taken, u != e.U)
	}
	g.u = u
	if e.Nodes == 1 && g.Weight[0] > 0 { // a centre, which has many updates in a sample
		g.Update(&g.GainOutput, u.Data, e.Team.groups[0].scratch, 0, g.Together)
	} else {
		e.Team.Each(g.updatePhase)
	}
	g.review(u)
	if g.due() {
		for k, uu := range g.UU[:e.Nodes] {
			if g.Weight[k] > 0 { // the others may have been left out, and the width of a vector must change nothing
				g.uu[k] = max(g.uu[k], uu)
			}
		}
	}
}

func (g *ManualGain) dropBadWeights(weights []float64) {
	for k, weight := range weights {
		if !(weight >= 0 && weight <= math.MaxFloat64) {
			if !g.engine.Missing[k] {
				Refuse("ManualGain.Update was given the weight %v for node %d; weights must be finite and not negative", weight, k+1)
			}
			weights[k] = 0
		}
	}
}

func (g *ManualGain) forget(weights []float64, borrowed bool) {
	e := g.engine
	g.allForgot = e.Sample
	if !e.AnyMissing && slices.Equal(g.Lambda, g.known) {
		g.GrowAll(g.growth)
		g.fastest = max(g.fastest, g.steepest)
		return
	}
	for k, weight := range weights {
		switch lambda := g.Lambda[k]; {
		case g.forgot[k] == e.Sample:
		case e.Missing[k] && !(weight > 0 && borrowed):
			g.allForgot = 0
		case !(lambda >= 1e-6 && lambda <= 1):
			Refuse("ManualGain.Lambda is %v at node %d; it must be in [1e-6, 1]", lambda, k+1)
		default:
			g.growth[k], g.forgot[k] = 1/lambda, e.Sample
			if g.Grow(k, g.growth[k]); g.growth[k] > g.fastest {
				g.fastest = g.growth[k]
			}
		}
	}
	if g.known = g.known[:0]; !e.AnyMissing {
		g.known, g.steepest = append(g.known, g.Lambda...), g.fastest
	}
}

// updateGroup leaves out the vectors of nodes whose weights are all zero.
func (g *ManualGain) updateGroup(s Group) {
	lanes, from := g.Together, s.Lo
	for lo := s.Lo; lo <= s.end; lo += lanes {
		if lo < s.end && slices.ContainsFunc(g.Weight[lo:lo+lanes], func(weight float64) bool { return weight > 0 }) {
			continue
		}
		if from < lo {
			g.Update(&g.GainOutput, g.u.Data, s.scratch, from, lo)
		}
		if from = lo + lanes; lo < s.end {
			clear(g.rows.Of(Group{Lo: lo, Hi: from}))
			for k := lo; k < from; k++ {
				g.GG[k], g.S[k] = 0, 1
			}
		}
	}
}

func (g *ManualGain) due() bool {
	return g.grown*g.fastest > checkGrowth || g.engine.Sample-g.checked >= checkPeriod
}

func (g *ManualGain) finish() {
	if g.due() {
		for k := range g.engine.Nodes {
			g.check(k, g.uu[k])
		}
		clear(g.uu)
		g.grown, g.checked = 1, g.engine.Sample
	} else {
		g.grown *= max(g.fastest, 1)
	}
	g.fastest = 1
}
