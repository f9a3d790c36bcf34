package rdrls

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// P·‖u‖² has no units. It is about 1−λ in steady state, and about ‖u‖²/δ at the
// start. These limits on it are far outside ordinary data.
const (
	// starvedAt is where P stops growing in the directions that the input leaves out.
	starvedAt = 1e10
	// brokenAt is where an update would cancel all but a few of P's digits.
	brokenAt = 1e12
	// revivedAt shows that a starved direction is excited again.
	revivedAt = 1e3
	// restartedAt is the most that a repaired P starts from.
	restartedAt = 1e8
)

// gain is the RLS recursion of every node, kept finite whatever the input does.
type gain struct {
	*kernel.Gain
	engine        *engine
	lambda, delta float64
	private       bool

	period int       // samples between checks, over which P grows at most 16 times
	level  []float64 // recent ‖u‖² of each node, while it was not silent
	// repaired is the ‖u‖² at which P had to start below I/δ, or 0.
	repaired []float64
	// starved marks the nodes whose P is being held down; changed lists those
	// marked, cleared or repaired at this sample.
	starved    []bool
	anyStarved int
	changed    []int

	paused      bool
	updatePhase func(span)
}

// gain returns a recursion that advances with the engine. Since P depends on u
// alone, algorithms share one unless they mean to restart it.
func (e *engine) gain(lambda, delta float64, private bool) *gain {
	for _, g := range e.gains {
		if !private && !g.private && g.lambda == lambda && g.delta == delta {
			return g
		}
	}
	g := &gain{
		Gain: e.kernels.NewGain(e.nodes, e.taps, lambda), engine: e, lambda: lambda, delta: delta, private: private,
		period: int(max(1, min(256, math.Log(16)/math.Abs(math.Log(lambda))))),
		level:  make([]float64, e.nodes), repaired: make([]float64, e.nodes), starved: make([]bool, e.nodes),
	}
	g.updatePhase = func(s span) { g.Update(e.u.data, s.scratch, s.lo, s.end) }
	for k := range e.nodes {
		g.restart(k)
	}
	e.gains = append(e.gains, g)
	return g
}

// restart sets a node's P back to I/δ.
func (g *gain) restart(node int) {
	g.Restart(node, 1/g.delta)
	g.repaired[node] = 0
}

func (g *gain) advance() {
	e := g.engine
	if e.anyMissing || g.paused {
		for k, missing := range e.missing {
			g.Growth[k] = 1 / g.lambda
			if missing {
				g.Growth[k] = 1
			}
		}
		g.paused = e.anyMissing
	}
	e.team.each(g.updatePhase)

	g.changed = g.changed[:0]
	for k := 0; g.anyStarved > 0 && k < e.nodes; k++ {
		if g.starved[k] && g.S[k] > revivedAt {
			g.setStarved(k, false)
		}
	}
	// s ≥ λ unless rounding has cost P its positive definiteness.
	least := g.lambda / 2
	for k, s := range g.S[:e.nodes] {
		if !(s > least && s < brokenAt) {
			g.repair(k)
		}
	}
	if e.sample%g.period == 0 {
		for k := range e.nodes {
			g.check(k)
		}
	}
}

// repair restarts P at a size that suits the current regressor, and redoes this sample's gain.
func (g *gain) repair(node int) {
	e := g.engine
	e.warn(node, "the input is too large for RLS's matrix P, which was restarted; if that is no stray reading, scale the data to about 1 or raise delta")
	uu := g.UU[node]
	p := min(1/g.delta, restartedAt/uu)
	g.Restart(node, p)
	g.repaired[node], g.level[node] = uu, 0
	g.setStarved(node, false)
	g.changed = append(g.changed, node)
	factor := p / (g.lambda + p*uu)
	floats.ScaleTo(g.G[node*e.stride:][:e.taps], factor, e.u.row(node))
	g.GG[node] = factor * (factor * uu)
}

func (g *gain) check(node int) {
	uu, largest := g.UU[node], g.Tidy(node)
	if uu > 0 {
		if uu < g.repaired[node]/restartedAt {
			// The reading that shrank P was a stray one, and forgetting it would take too long.
			g.restart(node)
			g.level[node] = uu
			return
		}
		g.level[node] = max(uu, g.level[node]/2)
	}
	level := g.level[node]
	if level == 0 {
		level = g.delta
	}
	if most := min(starvedAt/level, 1e140); largest > most {
		g.Regularise(node, 100/most)
		g.engine.warn(node, "the input is silent, constant or too simple to excite every tap, so RLS's matrix P was held from growing")
		g.setStarved(node, true)
	}
}

func (g *gain) setStarved(node int, starved bool) {
	if g.starved[node] == starved {
		return
	}
	g.starved[node], g.changed = starved, append(g.changed, node)
	if starved {
		g.anyStarved++
	} else {
		g.anyStarved--
	}
}
