package rdrls

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/param"
)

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
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; the correlation matrix starts at delta·I"`
	// Beta is the bound's memory β. Zero means 0.98.
	Beta float64 `default:"0.98" range:"(0,1]" doc:"memory of the bound"`
	// Ec is the factor E_c in ξ(0). Zero means 1.
	Ec float64 `default:"1" range:"(0,1e100]" doc:"factor in the first bound"`
	// Xi0, if not zero, is ξ(0) itself, and Ec plays no part.
	Xi0 float64 `range:"(0,1e100] or unset" doc:"the first bound, given outright"`
	// Amplitude is H, in the units of w: a solve moves a tap by H/2, H/4, and so on. Zero means 4.
	Amplitude float64 `default:"4" range:"[1e-60,1e60]" doc:"range of a tap's step"`
	// Bits makes H/2^Bits the smallest move. Zero means 16.
	Bits int `default:"16" range:"[1,60]" doc:"bits in a tap's step"`
	// Updates is the most moves in one solve. Zero means 4.
	Updates int `default:"4" range:"[1,100000]" doc:"coordinate updates in one solve"`
}

// Name returns "dcd-r-drls".
func (DCDRobustRLS) Name() string { return "dcd-r-drls" }

// Start implements [Algorithm].
func (a DCDRobustRLS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	if err == nil {
		err = checkFirstBound(a.Ec, a.Xi0)
	}
	return Update{matrices: 1, needsPowers: a.Xi0 == 0, build: func(r *runner) stepper {
		d := &descent{
			DCDRobustRLS: a, phi: newCorrelation(r, a.Lambda, a.Delta), bound: newBound(r, a.Beta, a.Ec, a.Xi0),
			kept: r.newRows(), residual: r.newRows(), x: r.newRows(), size: r.perNode(),
		}
		return stepper{
			bound: d.bound, prepare: func() { d.bound.prepare(d.phi.changed, d.phi.starved) },
			adapt: d.adapt, exchange: d.phi.review, share: d.bound.share,
		}
	}}, err
}

type descent struct {
	DCDRobustRLS
	phi   *correlation
	bound *bound
	// kept is r from the last sample, and residual that of the solve in hand.
	kept, residual, x rows
	size              []float64
}

func (d *descent) adapt(s span) {
	r, b := d.phi.runner, d.bound
	for k := s.lo; k < s.hi; k++ {
		d.size[k], b.Scale[k], b.Zeta[k] = 0, 1, b.Xi[k]
		if !d.phi.add(k, d.kept.row(k)) {
			continue
		}
		// A larger error asks for a step beyond the amplitude. The solve would
		// saturate and understate it, and most of the impulse would stay in r.
		most := d.Amplitude * d.phi.trace[k] / math.Sqrt(d.phi.uu[k])
		e, xi := max(-most, min(r.e[k], most)), b.Xi[k]
		z := d.solve(k, e)
		d.size[k] = 1
		if z > xi {
			e *= math.Sqrt(xi / z)
			if again := d.solve(k, e); again > 0 {
				d.size[k] = math.Sqrt(xi / again)
			}
		}
		if r.e[k] != 0 {
			b.Scale[k] = e / r.e[k]
		}
		b.Zeta[k] += b.Rate[k] * (min(z, xi) - xi)
		copy(d.kept.row(k), d.residual.row(k))
	}
	r.stepAlong(s, d.x.data, d.size)
}

// solve sets a node's x and residual for the error e, and returns ‖x‖².
func (d *descent) solve(node int, e float64) float64 {
	r := d.phi.runner
	phi, x, residual, kept := d.phi.matrix(node), d.x.row(node), d.residual.row(node), d.kept.row(node)
	clear(x)
	lead, largest := 0, 0.0
	for j, u := range r.u.row(node) {
		residual[j] = d.Lambda*kept[j] + e*u
		if size := math.Abs(residual[j]); size > largest {
			lead, largest = j, size
		}
	}
	move, bit := d.Amplitude/2, 1
	for range d.Updates {
		column := phi[lead*r.stride:][:len(residual)]
		for ; bit <= d.Bits && largest <= move/2*column[lead]; bit++ {
			move /= 2
		}
		if bit > d.Bits {
			break
		}
		signed := math.Copysign(move, residual[lead])
		x[lead] += signed
		largest = 0
		for j, c := range column {
			residual[j] -= signed * c
			if size := math.Abs(residual[j]); size > largest {
				lead, largest = j, size
			}
		}
	}
	return dot(x, x)
}
