package rdrls

import "math"

// DCDRobustRLS is [RobustRLS] with its step found by leading dichotomous
// coordinate descent (DCD), "dcd-r-drls". Each node keeps Φ ← λΦ + u uᵀ from δI,
// and the residual r that its last solve left:
//
//	solve Φx = λr + e·u;  z = ‖x‖²
//	if z > ξ: solve again with e·√(ξ/z) for e, and scale x to ‖x‖² = ξ
//	ξ ← combine(β·ξ + (1−β)·min(z, ξ));  w ← combine(w + x)
//
// The second solve keeps an impulse out of r. With enough updates and bits it equals RobustRLS.
type DCDRobustRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; the correlation matrix starts at delta·I"`
	// Beta is the bound's memory β. Zero means 0.98.
	Beta float64 `default:"0.98" range:"(0,1]" search:"memory:0.8:0.9999" doc:"memory of the bound"`
	// Ec is the factor E_c in ξ(0). Zero means 1.
	Ec float64 `default:"1" range:"(0,1e100]" search:"log:0.003:30" doc:"factor in the first bound"`
	// Xi0, if not zero, is ξ(0) itself, and Ec plays no part.
	Xi0 float64 `range:"(0,1e100] or unset" search:"-" doc:"the first bound, given directly"`
	// Amplitude is H, in the units of w: a solve moves a tap by H/2, H/4, and so on. Zero means 4.
	Amplitude float64 `default:"4" range:"[1e-60,1e60]" search:"-" doc:"range of a tap's step"`
	// Bits makes H/2^Bits the smallest move. Zero means 16.
	Bits int `default:"16" range:"[1,60]" search:"-" doc:"bits in a tap's step"`
	// Updates is the most moves in one solve. Zero means 4.
	Updates int `default:"4" range:"[1,100000]" search:"-" doc:"coordinate updates in one solve"`
}

// Name returns "dcd-r-drls".
func (DCDRobustRLS) Name() string { return "dcd-r-drls" }

// Start implements [Algorithm].
func (a DCDRobustRLS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		phi, bound := net.Correlation(a.Lambda, a.Delta), net.Bound(a.Ec, a.Xi0)
		x, r, past := net.Vectors(net.Taps()), net.Vectors(net.Taps()), net.Vectors(net.Taps())
		cut, z, size, scale := net.PerNode(), net.PerNode(), net.PerNode(), net.PerNode()
		descend := a.solver(net, phi, x, r)
		solve := func(squared []float64) {
			r.Set(past)
			r.AddScaled(cut, net.Regressors())
			descend()
			net.Dot(squared, x, x)
		}
		return func() {
			uu := net.SquaredNorms()
			for k, e := range net.Errors() {
				// A larger error asks for a step beyond the amplitude. The solve would
				// saturate and understate it, and most of the impulse would stay in r.
				most := a.Amplitude * phi.Trace(k) / math.Sqrt(uu[k])
				cut[k], size[k] = max(-most, min(e, most)), phi.Memory(k)
			}
			past.Set(r)
			past.Scale(size)
			solve(z)
			for k, xi := range bound.Xi {
				if z[k] > xi {
					cut[k] *= math.Sqrt(xi / z[k])
				}
			}
			solve(size)
			for k, e := range net.Errors() {
				xi, again := bound.Xi[k], size[k]
				if size[k] = 1; z[k] > xi && again > 0 {
					size[k] = math.Sqrt(xi / again)
				}
				if scale[k] = 1; e != 0 {
					scale[k] = cut[k] / e
				}
				if bound.Learns(k) {
					bound.Zeta[k] = a.Beta*xi + (1-a.Beta)*min(z[k], xi)
				}
			}
			net.StepAlong(x, size)
			net.CombineEstimates()
			net.Combine(bound.Xi, bound.Zeta)
			net.Record("bound", bound.Xi)
			net.Record("scale", scale)
		}
	}), err
}

// solver returns a function that solves Φx = r at each node whose u is not zero, and leaves the residual in r.
func (a DCDRobustRLS) solver(net *State, phi *Correlation, x, r *Vectors) func() {
	column, zero := net.Vectors(net.Taps()), net.Vectors(net.Taps())
	lead, largest, moves, size := make([]int, net.Nodes()), net.PerNode(), net.PerNode(), net.PerNode()
	least := math.Ldexp(a.Amplitude, -a.Bits)
	return func() {
		x.Set(zero)
		for k, uu := range net.SquaredNorms() {
			if moves[k] = 0; uu > 0 {
				moves[k] = a.Amplitude / 2
			}
		}
		for update, moved := 0, true; update < a.Updates && moved; update++ {
			r.Largest(largest, lead)
			moved = false
			for k, p := range lead {
				move, twice, diagonal := moves[k], 2*math.Abs(largest[k]), phi.At(k, p, p)
				for move >= 8*least && 8*twice <= move*diagonal { // a short cut for the loop below
					move /= 16
				}
				for move >= least && twice <= move*diagonal {
					move /= 2
				}
				if moves[k], size[k] = move, 0; move >= least {
					size[k], moved = -math.Copysign(move, largest[k]), true
					x.Row(k)[p] -= size[k]
				}
			}
			phi.Columns(column, lead)
			r.AddScaled(size, column)
		}
	}
}
