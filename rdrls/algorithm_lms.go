package rdrls

import "math"

// LMS is diffusion least mean squares, "dlms": w ← combine(w + μ·e·u).
type LMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:2" scale:"u^-2 M^-1" doc:"step size"`
}

// Name returns "dlms".
func (LMS) Name() string { return "dlms" }

// Start implements [Algorithm].
func (a LMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * size } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// SignErrorLMS is diffusion sign-error LMS, "dse-lms": w ← combine(w + μ·sign(e)·u).
type SignErrorLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.0003:1" scale:"d u^-2 M^-1" doc:"step size"`
}

// Name returns "dse-lms".
func (SignErrorLMS) Name() string { return "dse-lms" }

// Start implements [Algorithm].
func (a SignErrorLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// NLMS is diffusion normalised LMS, "dnlms": w ← combine(w + μ·e·u/(ε + ‖u‖²)).
type NLMS struct {
	// Mu is the step size μ, which has no units. Zero means 0.5.
	Mu float64 `default:"0.5" range:"(0,2)" search:"log:0.003:1.9" doc:"normalised step size"`
	// Epsilon is ε, in the units of u². Zero means 1e-6.
	Epsilon float64 `default:"1e-6" range:"[1e-100,1e100]" search:"log:1e-8:10" scale:"u^2 M" doc:"added to the regressor's squared length"`
}

// Name returns "dnlms".
func (NLMS) Name() string { return "dnlms" }

// Start implements [Algorithm].
func (a NLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		var uu []float64
		score := func(node int, size float64) float64 { return a.Mu * size / (a.Epsilon + uu[node]) } // size is |e|
		return func() {
			uu = net.SquaredNorms()
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// LMP is diffusion least mean p-th power, "dlmp": w ← combine(w + μ·sign(e)·|e|^(p−1)·u).
// It is [SignErrorLMS] at p = 1 and [LMS] at p = 2. Under α-stable noise, keep p below α.
type LMP struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.0003:2" scale:"d^(2-p) u^-2 M^-1" doc:"step size"`
	// P is the power p of the error whose mean is minimised. Zero means 1.1.
	P float64 `default:"1.1" range:"[1,4]" search:"linear:1:2" doc:"power of the error"`
}

// Name returns "dlmp".
func (LMP) Name() string { return "dlmp" }

// Start implements [Algorithm].
func (a LMP) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * math.Pow(size, a.P-1) } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// MCC is diffusion LMS under the maximum correntropy criterion, "dmcc":
//
//	w ← combine(w + μ·e·exp(−e²/2σ²)·u)
//
// It ignores errors far beyond σ, so it never starts if the measurements themselves are that large.
type MCC struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:4" scale:"u^-2 M^-1" doc:"step size"`
	// Sigma is the kernel's width σ, in the units of d. Zero means 2.
	Sigma float64 `default:"2" range:"[1e-100,1e100]" search:"log:0.03:30" scale:"d" doc:"width of the kernel"`
}

// Name returns "dmcc".
func (MCC) Name() string { return "dmcc" }

// Start implements [Algorithm].
func (a MCC) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * size * math.Exp(-(size/a.Sigma)*(size/a.Sigma)/2) } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// Huber is diffusion LMS under Huber's loss, "dhuber": the step of [LMS] with e held within ±Clip.
type Huber struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:4" scale:"u^-2 M^-1" doc:"step size"`
	// Clip is where the loss turns from quadratic to linear, in the units of d. Zero means 1.
	Clip float64 `default:"1" range:"(0,inf)" search:"log:0.01:10" scale:"d" doc:"largest error that counts in full"`
}

// Name returns "dhuber".
func (Huber) Name() string { return "dhuber" }

// Start implements [Algorithm].
func (a Huber) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * min(size, a.Clip) } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}
