package rdrls

import (
	"github.com/rdrls/lab/rdrls/internal/param"
)

// CG is diffusion conjugate gradient, "dcg". Each node keeps
//
//	Φ ← λΦ + u uᵀ;  b ← λb + d·u
//
// from Φ = δI and b = 0, takes a few conjugate-gradient steps on Φψ = b from
// ψ = w, and then w ← combine(ψ). With M steps ψ is the node's own least-squares
// solution, whatever w was, so more steps mean less cooperation.
type CG struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; the correlation matrix starts at delta·I"`
	// Steps is the number of conjugate-gradient steps for each sample. Zero means 3.
	Steps int `default:"3" range:"[1,10000]" doc:"conjugate-gradient steps for each sample"`
}

// Name returns "dcg".
func (CG) Name() string { return "dcg" }

// Start implements [Algorithm].
func (a CG) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	const unstable = "its step goes most of the way to the node's own solution, which makes consensus diverge"
	return Update{matrices: 1, noConsensus: unstable, build: func(r *runner) stepper {
		c := &conjugate{
			correlation: newCorrelation(r, a.Lambda, a.Delta), steps: a.Steps, zero: make([]float64, r.taps),
			b: r.newRows(), residual: r.newRows(), direction: r.newRows(), image: r.newRows(),
		}
		return stepper{adapt: c.adapt, exchange: c.review}
	}}, err
}

type conjugate struct {
	*correlation
	steps                         int
	b, residual, direction, image rows
	zero                          []float64
}

func (c *conjugate) adapt(s span) {
	r := c.runner
	copy(r.psi.of(s), r.w.of(s))
	for k := s.lo; k < s.hi; k++ {
		if b := c.b.row(k); c.add(k, b) {
			for j, x := range r.u.row(k) {
				b[j] = c.lambda*b[j] + r.d[k]*x
			}
			c.solve(k)
		}
	}
}

// solve works on the system divided by Φ's trace, so that no product overflows or underflows.
func (c *conjugate) solve(node int) {
	r, one := c.runner, span{lo: node, hi: node + 1}
	phi, unit := c.matrix(node), 1/max(c.trace[node], 1e-300)
	psi, residual, direction, image := r.psi.row(node), c.residual.row(node), c.direction.row(node), c.image.row(node)
	r.kernels.ResidualsOfOne(residual, c.b.row(node), phi, r.psi.of(one))
	for j := range residual {
		residual[j] *= unit
	}
	copy(direction, residual)
	// Past these floors there is only rounding error, which a singular Φ would magnify.
	size, floor := dot(residual, residual), 1e-30*dot(psi, psi)
	for step := 0; step < c.steps && size > floor; step++ {
		r.kernels.ResidualsOfOne(image, c.zero, phi, c.direction.of(one)) // −Φ·direction
		curvature := -unit * dot(direction, image)
		if !(curvature > singularAt*dot(direction, direction)) {
			return
		}
		length, next := size/curvature, 0.0
		for j, p := range direction {
			psi[j] += length * p
			residual[j] += length * (unit * image[j])
			next += residual[j] * residual[j]
		}
		keep := next / size
		for j, x := range residual {
			direction[j] = x + keep*direction[j]
		}
		size = next
	}
}
