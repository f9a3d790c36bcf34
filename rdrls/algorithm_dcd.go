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
	Xi0 float64 `range:"(0,1e100] or unset" search:"-" doc:"the first bound, given outright"`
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
		x, kept, r := net.Vectors(net.Taps()), net.Vectors(net.Taps()), make([]float64, net.Taps())
		size, scale := net.PerNode(), net.PerNode()
		return func() {
			uu := net.SquaredNorms()
			for k, e := range net.Errors() {
				if size[k], scale[k] = 0, 1; uu[k] == 0 {
					continue
				}
				// A larger error asks for a step beyond the amplitude. The solve would
				// saturate and understate it, and most of the impulse would stay in r.
				most := a.Amplitude * phi.Trace(k) / math.Sqrt(uu[k])
				cut, xi := max(-most, min(e, most)), bound.Xi[k]
				step, past, u := x.Row(k), kept.Row(k), net.Regressors().Row(k)
				z := a.solve(phi, k, step, r, past, cut, u)
				if size[k] = 1; z > xi {
					cut *= math.Sqrt(xi / z)
					if again := a.solve(phi, k, step, r, past, cut, u); again > 0 {
						size[k] = math.Sqrt(xi / again)
					}
				}
				copy(past, r)
				if e != 0 {
					scale[k] = cut / e
				}
				if bound.Learns(k) {
					bound.Zeta[k] = a.Beta*xi + (1-a.Beta)*min(z, xi)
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

// solve finds x in Φx = λ·past + e·u at one node, leaves the residual in r, and returns ‖x‖².
func (a DCDRobustRLS) solve(phi *Correlation, node int, x, r, past []float64, e float64, u []float64) (squared float64) {
	clear(x)
	lead := addAndLead(r, phi.Memory(node), past, e, u)
	move, bit := a.Amplitude/2, 1
	for range a.Updates {
		column := phi.Row(node, lead)
		for ; bit <= a.Bits && math.Abs(r[lead]) <= move/2*column[lead]; bit++ {
			move /= 2
		}
		if bit > a.Bits {
			break
		}
		signed := math.Copysign(move, r[lead])
		squared += signed * (2*x[lead] + signed)
		x[lead] += signed
		lead = addAndLead(r, 1, r, -signed, column)
	}
	return squared
}

// addAndLead sets r = a·x + b·y, and returns the place of its largest value in size.
func addAndLead(r []float64, a float64, x []float64, b float64, y []float64) (lead int) {
	x, y = x[:len(r)], y[:len(r)]
	var largest uint64
	for j := range r {
		r[j] = a*x[j] + b*y[j]
		// Without the sign, the bits are in the same order as the sizes, and comparing them needs no branch.
		size := math.Float64bits(r[j]) << 1
		if size > largest {
			lead = j
		}
		largest = max(largest, size)
	}
	return lead
}
