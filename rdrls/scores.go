package rdrls

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// NLMS is diffusion normalised LMS, "dnlms": w ← combine(w + μ·e·u/(ε + ‖u‖²)).
type NLMS struct {
	// Mu is the step size μ, which has no units. Zero means 0.5.
	Mu float64 `default:"0.5" range:"(0,2)" doc:"normalised step size"`
	// Epsilon is ε, in the units of u². Zero means 1e-6.
	Epsilon float64 `default:"1e-6" range:"[1e-100,1e100]" doc:"added to the regressor's squared length"`
}

// Name returns "dnlms".
func (NLMS) Name() string { return "dnlms" }

// Start implements [Algorithm].
func (a NLMS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return alongRegressor(func(r *runner, s span, size []float64) {
		for k := s.lo; k < s.hi; k++ {
			u := r.u.row(k)
			size[k] = a.Mu * r.e[k] / (a.Epsilon + dot(u, u))
		}
	}), err
}

// LMP is diffusion least mean p-th power, "dlmp": w ← combine(w + μ·sign(e)·|e|^(p−1)·u).
// It is [SignErrorLMS] at p = 1 and [LMS] at p = 2. Under α-stable noise, keep p below α.
type LMP struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" doc:"step size"`
	// P is the power p of the error whose mean is minimised. Zero means 1.1.
	P float64 `default:"1.1" range:"[1,4]" doc:"power of the error"`
}

// Name returns "dlmp".
func (LMP) Name() string { return "dlmp" }

// Start implements [Algorithm].
func (a LMP) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return scoreOfError(func(e float64) float64 {
		if e == 0 {
			return 0
		}
		return math.Copysign(a.Mu*math.Pow(math.Abs(e), a.P-1), e)
	}), err
}

// MCC is diffusion LMS under the maximum correntropy criterion, "dmcc":
//
//	w ← combine(w + μ·e·exp(−e²/2σ²)·u)
//
// It ignores errors far beyond σ, so it never starts if the measurements themselves are that large.
type MCC struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" doc:"step size"`
	// Sigma is the kernel's width σ, in the units of d. Zero means 2.
	Sigma float64 `default:"2" range:"[1e-100,1e100]" doc:"width of the kernel"`
}

// Name returns "dmcc".
func (MCC) Name() string { return "dmcc" }

// Start implements [Algorithm].
func (a MCC) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return scoreOfError(func(e float64) float64 {
		widths := e / a.Sigma
		return a.Mu * e * math.Exp(-widths*widths/2)
	}), err
}

// Huber is diffusion LMS under Huber's loss, "dhuber": the step of [LMS] with e held within ±Clip.
type Huber struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" doc:"step size"`
	// Clip is where the loss turns from quadratic to linear, in the units of d. Zero means 1.
	Clip float64 `default:"1" range:"(0,inf)" doc:"largest error that counts in full"`
}

// Name returns "dhuber".
func (Huber) Name() string { return "dhuber" }

// Start implements [Algorithm].
func (a Huber) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return scoreOfError(func(e float64) float64 { return a.Mu * max(-a.Clip, min(e, a.Clip)) }), err
}
