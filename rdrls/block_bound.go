package rdrls

import (
	"cmp"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// Bound holds R-dRLS's bound on the squared length of a step, by node. The algorithm
// moves it; the block only starts it, and starts it again when a guard on the
// algorithm's [Gain] or [Correlation] finds that the input has changed its nature.
type Bound struct {
	// Xi is the bound ξ in force.
	Xi []float64
	// Zeta is ζ, the next bound before it is combined. It starts each sample equal to ξ.
	Zeta []float64
	// First is ξ(0). It is 0 at a node whose powers are not known yet.
	First []float64

	net *State
	// norms is ‖u‖², or 0 at a node that is held.
	norms, heldNorms []float64
	held             []bool
	anyHeld          bool
	changes          []int // of the guards, as last seen
	total            int
}

// Bound makes a bound that starts at ξ(0) = ec·σ_d²/(M·σ_u²), or at xi0 if that is not zero.
func (net *State) Bound(ec, xi0 float64) *Bound {
	net.inSetUp("Bound")
	net.atAllNodes("Bound")
	demand(cmp.Or(param.Check("the ec given to Bound", ec, "(0,1e100]"), param.Check("the xi0 given to Bound", xi0, "[0,1e100]")))
	if xi0 != 0 && ec != 1 {
		engine.Refuse("both ec (%v) and xi0 (%v) are set, but xi0 gives the first bound directly; set one", ec, xi0)
	}
	r := net.runner
	b := &Bound{Xi: net.PerNode(), Zeta: net.PerNode(), First: net.PerNode(), net: net, held: make([]bool, r.Nodes), changes: make([]int, r.Nodes)}
	engine.Fill(b.First, xi0)
	engine.Fill(b.Xi, xi0)
	// It goes first, so that it sees a Correlation as the last sample left it, whichever was made first.
	r.Before = slices.Insert(r.Before, 0, b.follow)
	if xi0 == 0 {
		net.WithPowers(func(k int, measurement, input float64) {
			if input > 0 {
				b.First[k] = ec * min(measurement/input, 1e100) / float64(r.Taps)
			}
			b.Xi[k], b.Zeta[k] = b.First[k], b.First[k]
		})
	}
	return b
}

// Learns reports whether a node's step says something about the noise, so that ζ should follow it.
// It does not if u is zero, or too simple to excite every tap: such small steps would drag every bound to zero.
func (b *Bound) Learns(node int) bool { return b.norms[node] > 0 }

func (b *Bound) follow() {
	b.norms = b.net.runner.SquaredNorms()
	b.net.checkNumbers("the bound Xi", b.Xi, 1)
	// A node with no data has a bound of 0, which must not lower those of the nodes that have yet to start.
	if r := b.net.runner; r.LateStarts && slices.Contains(b.First, 0) {
		for k, first := range b.First {
			if r.Fresh(k) {
				b.Xi[k] = first
			}
		}
	}
	total := 0
	for _, guard := range b.net.guards {
		total += guard().Total
	}
	for k := 0; total != b.total && k < len(b.held); k++ {
		changes, starved := 0, false
		for _, guard := range b.net.guards {
			changes, starved = changes+guard().Changes[k], starved || guard().Starved[k]
		}
		if changes != b.changes[k] && !starved {
			b.Xi[k] = b.First[k] // the node has new directions to learn
		}
		b.changes[k], b.held[k] = changes, starved
	}
	if total != b.total {
		b.total, b.anyHeld = total, slices.Contains(b.held, true)
	}
	if b.anyHeld {
		b.heldNorms = append(b.heldNorms[:0], b.norms...)
		b.norms = b.heldNorms
		for k, held := range b.held {
			if held {
				b.norms[k] = 0
			}
		}
	}
	copy(b.Zeta, b.Xi)
}
