package rdrls

import (
	"fmt"

	"github.com/rdrls/lab/rdrls/internal/kernel"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// RLS is diffusion recursive least squares, "drls". P starts at I/δ, and
//
//	q = P u;  s = λ + uᵀq;  P ← (P − q qᵀ/s)/λ;  w ← combine(w + q·e/s)
//
// Nodes exchange estimates only, so that it differs from [RobustRLS] by the bound alone.
type RLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; P starts at I/delta"`
}

// Name returns "drls".
func (RLS) Name() string { return "drls" }

// Start implements [Algorithm].
func (a RLS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return Update{matrices: 0.5, build: func(r *runner) stepper {
		g := r.gain(a.Lambda, a.Delta, false)
		return stepper{adapt: func(s span) { r.stepAlong(s, g.G, r.e) }}
	}}, err
}

// RobustRLS is robust diffusion RLS, "r-drls", of arXiv 1812.09985. It cuts the
// step of [RLS] to a bound ξ that the nodes learn together:
//
//	z = ‖step‖²;  if z > ξ: step ← step·√(ξ/z)
//	ξ ← combine(β·ξ + (1−β)·min(z, ξ));  w ← combine(w + step)
//
// The bound starts at ξ(0) = E_c·σ_d²/(M·σ_u²), from the powers of d and u. It
// only shrinks, so following a change in the target takes a Control.
type RobustRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; P starts at I/delta"`
	// Beta is the bound's memory β. Zero means 0.98.
	Beta float64 `default:"0.98" range:"(0,1]" doc:"memory of the bound"`
	// Ec is the factor E_c in ξ(0). Zero means 1.
	Ec float64 `default:"1" range:"(0,1e100]" doc:"factor in the first bound"`
	// Xi0, if not zero, is ξ(0) itself, and Ec plays no part.
	Xi0 float64 `range:"(0,1e100] or unset" doc:"the first bound, given outright"`
	// Control raises the bound when the target changes. Nil means none.
	Control Control `param:"inline"`
}

// Name returns "r-drls", followed by the control's name if there is one.
func (a RobustRLS) Name() string {
	if a.Control != nil {
		return "r-drls-" + a.Control.suffix()
	}
	return "r-drls"
}

// Start implements [Algorithm].
func (a RobustRLS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	if err == nil {
		err = checkFirstBound(a.Ec, a.Xi0)
	}
	return Update{matrices: 0.5, needsPowers: a.Xi0 == 0, build: a.build}, err
}

func checkFirstBound(ec, xi0 float64) error {
	if xi0 != 0 && ec != 1 {
		return fmt.Errorf("both ec (%v) and xi0 (%v) are set, but xi0 gives the first bound outright; set one", ec, xi0)
	}
	return nil
}

func (a RobustRLS) build(r *runner) stepper {
	g := r.gain(a.Lambda, a.Delta, a.Control != nil)
	b := newBound(r, a.Beta, a.Ec, a.Xi0)
	var control controller
	if a.Control != nil {
		control = a.Control.start(b, g)
	}
	return stepper{
		bound:   b,
		prepare: func() { b.prepare(g.changed, g.starved) },
		adapt: func(s span) {
			r.kernels.Limit(b.Bound, r.e, g.Gain, s.lo, s.end)
			r.stepAlong(s, g.G, b.Size)
			if control.observe != nil {
				control.observe(s)
			}
		},
		exchange: control.decide,
		share:    b.share,
	}
}

// bound is the running bound ξ of every node.
type bound struct {
	*kernel.Bound
	runner   *runner
	beta, ec float64
	first    []float64 // ξ(0)
	given    bool      // ξ(0) does not come from the powers

	// resetting counts the nodes that a control is resetting at this sample.
	resetting int
}

func newBound(r *runner, beta, ec, xi0 float64) *bound {
	b := &bound{Bound: kernel.NewBound(r.padded), runner: r, beta: beta, ec: ec, first: make([]float64, r.nodes), given: xi0 != 0}
	for k := range r.nodes {
		b.first[k] = xi0
		b.begin(k)
	}
	return b
}

// begin gives a node its first bound.
func (b *bound) begin(node int) {
	if !b.given {
		b.first[node] = b.ec * b.runner.powerRatio[node] / float64(b.runner.taps)
	}
	b.Xi[node], b.Rate[node] = b.first[node], 1-b.beta
}

// prepare follows the nodes whose input changed its nature. A starved node's
// small steps say nothing of the noise, and would drag every bound to zero, so it
// holds its own; and it has new directions to learn once it revives.
func (b *bound) prepare(changed []int, starved []bool) {
	typical := 0.0
	for _, k := range b.runner.learned {
		b.begin(k)
		typical += b.first[k] / float64(len(b.runner.learned))
	}
	for k := 0; typical > 0 && k < len(b.first); k++ {
		if b.first[k] == 0 && b.Xi[k] == 0 {
			b.Xi[k] = typical // a node with no powers yet must not dilute its neighbours' bounds with a zero
		}
	}
	for _, k := range changed {
		if starved[k] {
			b.Rate[k] = 0
		} else {
			b.begin(k)
		}
	}
}

func (b *bound) share(s span) { b.runner.kernels.Blend(b.Xi, b.Zeta, b.runner.links, s.lo, s.hi) }
