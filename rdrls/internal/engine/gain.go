package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/simd"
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

// P is checked before it has grown by checkGrowth, and at least every checkPeriod samples.
const checkGrowth, checkPeriod = 16, 256

// recursion is the RLS recursion of every node, kept finite whatever the input does.
type recursion struct {
	*simd.Gain
	Guard
	batch
	engine        *Engine
	lambda, delta float64
	rows          Rows // of G

	// users are the algorithms that share it, and restarted says that no other may join them.
	users     []*Gain
	restarted bool

	period int
	level  []float64 // recent ‖u‖² of each node, while it was not silent
	// repaired is the ‖u‖² at which P had to start below I/δ, or 0.
	repaired    []float64
	paused      bool
	updatePhase func(Group)
}

func (e *Engine) newRecursion(lambda, delta float64) *recursion {
	e.reserveRecursion()
	g := &recursion{
		Gain: e.layout.NewGain(e.Nodes, lambda), Guard: newGuard(e.Nodes), engine: e, lambda: lambda, delta: delta,
		period: int(max(1, min(checkPeriod, math.Log(checkGrowth)/math.Abs(math.Log(lambda))))),
		level:  make([]float64, e.Nodes), repaired: make([]float64, e.Nodes),
	}
	g.rows = Rows{g.G, e.U.Length, e.U.Stride}
	for k := range e.Nodes {
		g.restart(k)
	}
	return g
}

func (e *Engine) reserveRecursion() {
	e.Reserve(float64(e.layout.Pad(e.Nodes)) * float64(e.layout.Size()))
}

// Gain is one algorithm's hold on a recursion that advances with the engine. Since P
// depends on u alone, algorithms with the same λ and δ share one until either restarts it.
type Gain struct {
	*recursion
	// SquaredNorms is ‖g‖² and InputNorms ‖u‖², by node. They save a step's loop some hops.
	SquaredNorms, InputNorms []float64
}

// NewGain is for use before the first sample.
func (e *Engine) NewGain(lambda, delta float64) *Gain {
	e.Reserve(float64(e.BatchLength()-1) * float64(e.Padded) * float64(e.U.Stride+3))
	at := slices.IndexFunc(e.gains, func(g *recursion) bool { return !g.restarted && g.lambda == lambda && g.delta == delta })
	if at < 0 {
		g := e.newRecursion(lambda, delta)
		g.openBatches()
		g.updatePhase, at, e.gains = g.takeBatch, len(e.gains), append(e.gains, g)
	} else {
		e.reserveRecursion() // for the copy that a restart makes
	}
	g := &Gain{recursion: e.gains[at]}
	g.users = append(g.users, g)
	g.show()
	return g
}

// Vectors returns the gain vectors g.
func (g *recursion) Vectors() *Rows { return &g.rows }

// Restart sets a node's P back to I/δ, for this algorithm alone.
func (g *Gain) Restart(node int) {
	if len(g.users) > 1 {
		g.users = slices.DeleteFunc(g.users, func(user *Gain) bool { return user == g })
		own := *g.recursion
		own.Gain, own.users, own.level, own.repaired = own.Clone(), []*Gain{g}, slices.Clone(own.level), slices.Clone(own.repaired)
		own.Starved, own.Changes = slices.Clone(own.Starved), slices.Clone(own.Changes)
		own.batch, own.updatePhase = own.clone(), own.takeBatch
		own.show()
		g.recursion, g.engine.gains = &own, append(g.engine.gains, &own)
	}
	g.restarted = true
	g.restart(node)
}

func (g *recursion) restart(node int) {
	g.startFrom(node, 1/g.delta)
	g.repaired[node] = 0
}

func (g *recursion) advance() {
	e := g.engine
	if e.AnyMissing || g.paused {
		for k, missing := range e.Missing {
			g.Growth[k] = 1 / g.lambda
			if missing {
				g.Growth[k] = 1
			}
		}
		g.paused = e.AnyMissing
	}
	g.next()
	g.review(e.U)
	if e.Sample%g.period == 0 {
		for k := range e.Nodes {
			g.check(k, g.UU[k])
		}
	}
}

// review follows an update with the regressors u.
func (g *recursion) review(u *Rows) {
	for k := 0; g.starving > 0 && k < len(g.Starved); k++ {
		if g.Starved[k] && g.S[k] > revivedAt {
			g.setStarved(k, false)
		}
	}
	// s ≥ λ unless rounding has cost P its positive definiteness.
	least := g.lambda / 2
	if allWithin(g.S[:g.engine.Nodes], least, brokenAt) {
		return
	}
	for k, s := range g.S[:g.engine.Nodes] {
		if !(s >= least && s <= brokenAt) {
			g.repair(k, u.Row(k))
		}
	}
}

// repair restarts P at a size that suits the current regressor, and redoes this sample's gain.
func (g *recursion) repair(node int, u []float64) {
	g.engine.note(GainRestarted, node)
	weight, uu := g.Weight[node], g.UU[node]
	p := min(1/g.delta, restartedAt/(weight*uu))
	g.startFrom(node, p)
	g.repaired[node], g.level[node] = weight*uu, 0
	g.change(node, false)
	factor := weight * p / (g.lambda + weight*p*uu)
	floats.ScaleTo(g.rows.Row(node), factor, u)
	g.GG[node] = factor * (factor * uu)
}

func (g *recursion) check(node int, uu float64) {
	largest := g.Tidy(node)
	if uu > 0 {
		if uu < g.repaired[node]/restartedAt {
			// The reading that shrank P was a wild one, and forgetting it would take too long.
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
		g.engine.note(GainHeld, node)
		g.setStarved(node, true)
	}
}
