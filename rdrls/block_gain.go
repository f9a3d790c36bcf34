package rdrls

import (
	"cmp"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// Gain is the RLS recursion of every node. From P = I/δ, before each step:
//
//	q = P u;  s = λ + uᵀq;  g = q/s;  P ← (P − q qᵀ/s)/λ
//
// Guards keep P finite when the input is silent, constant or huge, and warn when they act.
// A node with no sample does not forget. For complex data read ᴴ for ᵀ.
type Gain struct {
	// G is the gain vector g of every node, to be read only.
	G *Vectors

	net  *State
	gain *engine.Gain
}

// Gain makes the RLS recursion with the forgetting factor λ and the regularisation δ.
// For a weight on each sample, or a λ that varies, see [State.ManualGain].
func (net *State) Gain(lambda, delta float64) *Gain {
	net.ofOwnSample("Gain")
	net.checkRecursion("Gain", lambda, delta)
	gain := net.runner.NewGain(lambda, delta)
	net.runner.Norms = cmp.Or(net.runner.Norms, gain)
	net.guards = append(net.guards, func() *engine.Guard { return &gain.Guard })
	return &Gain{G: net.view("Gain.G", func() *engine.Rows { return gain.Vectors() }), net: net, gain: gain}
}

func (net *State) checkRecursion(block string, lambda, delta float64) {
	net.inSetUp(block)
	net.atAllNodes(block)
	if !(lambda >= 0.01 && lambda <= 1 && delta >= 1e-100 && delta <= 1e100) {
		demand(cmp.Or(param.Check("the lambda given to "+block, lambda, "[0.01,1]"), param.Check("the delta given to "+block, delta, "[1e-100,1e100]")))
	}
}

// SquaredNorm returns ‖g‖² of a node.
func (g *Gain) SquaredNorm(node int) float64 { return g.gain.SquaredNorms[node] }

// Restart sets a node's P back to I/δ. Its g changes from the next sample on.
func (g *Gain) Restart(node int) {
	g.net.inStep("Restart")
	g.net.checkNode("Restart", node)
	g.gain.Restart(node)
}

// ManualGain is the recursion of [Gain], with the same guards, for an algorithm that feeds it itself.
// A node forgets once a sample, P ← P/λ, at its first update. An update with the weight c is
//
//	q = P u;  g = c·q/(1 + c·uᵀq);  P ← P − g qᵀ
type ManualGain struct {
	// G is the gain vector g of every node, from the last Update.
	G *Vectors
	// Lambda is the forgetting factor by node. You may change its values at any sample, before Update.
	Lambda []float64

	net  *State
	gain *engine.ManualGain
	ones []float64
}

// ManualGain makes a recursion that starts from P = I/δ, with λ at every node.
func (net *State) ManualGain(lambda, delta float64) *ManualGain {
	net.checkRecursion("ManualGain", lambda, delta)
	gain, ones := net.runner.NewManualGain(lambda, delta), net.PerNode()
	engine.Fill(ones, 1)
	net.guards = append(net.guards, func() *engine.Guard { return &gain.Guard })
	return &ManualGain{G: &Vectors{net: net, rows: gain.Vectors()}, Lambda: gain.Lambda, net: net, gain: gain, ones: ones}
}

// Update takes a regressor at every node, with a weight by node. Nil stands for weights of 1.
func (g *ManualGain) Update(u *Vectors, weight []float64) {
	if g.net.inStep("Update"); weight == nil {
		weight = g.ones
	}
	g.net.checkByNode("Update", weight)
	g.net.checkByNode("ManualGain.Lambda", g.Lambda)
	g.gain.Lambda = g.Lambda
	g.gain.Absorb(g.net.read("Update", u, g.net.runner.U), weight)
}

// SquaredNorm returns ‖g‖² of a node.
func (g *ManualGain) SquaredNorm(node int) float64 { return g.gain.GG[:len(g.ones)][node] }

// Restart sets a node's P back to I/δ.
func (g *ManualGain) Restart(node int) {
	g.net.checkNode("Restart", node)
	g.gain.Restart(node)
}

// Correlation is the matrix Φ of every node, for algorithms that solve with it and do not keep
// its inverse. From Φ = δI, before each step: Φ ← λΦ + u uᵀ. A node whose u is zero does not forget.
// Guards restart Φ after a wild reading, and warn if the input leaves it singular. It is for real data.
//
// While each regressor is the last one shifted, as from a delay line, a sample costs M and not M².
// The block sees that by itself, from 56 taps on, unless [Correlation.Times] is used.
type Correlation struct {
	net  *State
	phi  *engine.Correlation
	taps int
}

// Correlation makes the matrices, with the forgetting factor λ and the regularisation δ.
func (net *State) Correlation(lambda, delta float64) *Correlation {
	net.ofOwnSample("Correlation")
	net.onRealData("Correlation")
	net.checkRecursion("Correlation", lambda, delta)
	phi := net.runner.NewCorrelation(lambda, delta)
	net.guards = append(net.guards, func() *engine.Guard { return &phi.Guard })
	return &Correlation{net, phi, net.Taps()}
}

// Times sets out to Φx at every node.
func (c *Correlation) Times(out, x *Vectors) {
	if out == x {
		engine.Refuse("Times was given the same Vectors twice; its result needs Vectors of its own")
	}
	like := c.net.runner.U
	c.phi.Times(c.net.write("Times", out, like), c.net.read("Times", x, like))
}

// At returns one element of a node's Φ.
func (c *Correlation) At(node, row, column int) float64 {
	c.net.checkNode("At", node)
	c.checkTap(row)
	c.checkTap(column)
	return c.phi.At(node, row, column)
}

// Columns sets out to the column taps[k] of each node k's Φ.
func (c *Correlation) Columns(out *Vectors, taps []int) {
	if len(taps) != c.net.runner.Nodes {
		c.net.refuseLength("Columns", len(taps))
	}
	for _, tap := range taps {
		c.checkTap(tap)
	}
	c.phi.Rows(c.net.write("Columns", out, c.net.runner.U), taps)
}

func (c *Correlation) checkTap(tap int) {
	if uint(tap) >= uint(c.taps) {
		c.net.refuseTap("Correlation", tap)
	}
}

// Trace returns the sum of the diagonal of a node's Φ.
func (c *Correlation) Trace(node int) float64 { return c.phi.Trace[:c.net.runner.Nodes][node] }

// Memory returns what this sample multiplied a node's past by: λ as a rule, 1 if u was zero, and 0
// if a guard restarted Φ. Multiply by it whatever must stay in step with Φ.
func (c *Correlation) Memory(node int) float64 { return c.phi.Memory[:c.net.runner.Nodes][node] }
