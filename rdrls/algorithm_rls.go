package rdrls

import "math"

// RLS is diffusion recursive least squares, "drls". P starts at I/δ, and
//
//	q = P u;  s = λ + uᵀq;  P ← (P − q qᵀ/s)/λ;  w ← combine(w + q·e/s)
//
// Nodes exchange estimates only, so that it differs from [RobustRLS] by the bound alone.
type RLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
}

// Name returns "drls".
func (RLS) Name() string { return "drls" }

// Start implements [Algorithm].
func (a RLS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		gain := net.Gain(a.Lambda, a.Delta)
		return func() {
			net.StepByError(gain.G, nil)
			net.CombineEstimates()
		}
	}), err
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
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
	// Beta is the bound's memory β. Zero means 0.98.
	Beta float64 `default:"0.98" range:"(0,1]" search:"memory:0.8:0.9999" doc:"memory of the bound"`
	// Ec is the factor E_c in ξ(0). Zero means 1.
	Ec float64 `default:"1" range:"(0,1e100]" search:"log:0.003:30" doc:"factor in the first bound"`
	// Xi0, if not zero, is ξ(0) itself, and Ec plays no part.
	Xi0 float64 `range:"(0,1e100] or unset" search:"-" doc:"the first bound, given directly"`
	// Control raises the bound when the target changes. Nil means none.
	Control Control `param:"inline"`
}

// Name returns "r-drls", followed by the control's name if there is one.
func (a RobustRLS) Name() string {
	if a.Control != nil {
		return "r-drls-" + a.Control.Name()
	}
	return "r-drls"
}

// Start implements [Algorithm].
func (a RobustRLS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		gain, bound, scale := net.Gain(a.Lambda, a.Delta), net.Bound(a.Ec, a.Xi0), net.PerNode()
		control := func() {}
		if a.Control != nil {
			control = a.Control.Start(net, gain, bound)
		}
		return func() { // once a sample
			for k, e2 := range net.SquaredErrors() {
				z := gain.SquaredNorm(k) * e2 // the squared length of the RLS step
				xi := bound.Xi[k]
				cut := min(z, xi)
				scale[k] = 1
				if z > 0 {
					scale[k] = math.Sqrt(cut / z)
				}
				if bound.Learns(k) {
					bound.Zeta[k] = a.Beta*xi + (1-a.Beta)*cut
				}
			}
			net.StepByError(gain.G, scale) // ψ = w + scale·e·g
			control()
			net.CombineEstimates()
			net.Combine(bound.Xi, bound.Zeta)
			net.Record("bound", bound.Xi)
			net.Record("scale", scale)
		}
	}), err
}
