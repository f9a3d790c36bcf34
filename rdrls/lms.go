package rdrls

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// alongRegressor returns the update ψ = w + size·u. sizes fills in the step
// sizes of a span's nodes from their errors.
func alongRegressor(sizes func(r *runner, s span, size []float64)) Update {
	return Update{local: true, build: func(r *runner) stepper {
		size := r.perNode()
		return stepper{adapt: func(s span) {
			sizes(r, s, size)
			r.stepAlong(s, r.u.data, size)
		}}
	}}
}

// scoreOfError returns the update ψ = w + score(e)·u.
func scoreOfError(score func(e float64) float64) Update {
	return alongRegressor(func(r *runner, s span, size []float64) {
		for k := s.lo; k < s.hi; k++ {
			size[k] = score(r.e[k])
		}
	})
}

// LMS is diffusion least mean squares, "dlms": w ← combine(w + μ·e·u).
type LMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" doc:"step size"`
}

// Name returns "dlms".
func (LMS) Name() string { return "dlms" }

// Start implements [Algorithm].
func (a LMS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return scoreOfError(func(e float64) float64 { return a.Mu * e }), err
}

// SignErrorLMS is diffusion sign-error LMS, "dse-lms": w ← combine(w + μ·sign(e)·u).
type SignErrorLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" doc:"step size"`
}

// Name returns "dse-lms".
func (SignErrorLMS) Name() string { return "dse-lms" }

// Start implements [Algorithm].
func (a SignErrorLMS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return scoreOfError(func(e float64) float64 {
		if e == 0 {
			return 0
		}
		return math.Copysign(a.Mu, e)
	}), err
}
