package rdrls

import "math"

// RMCC is diffusion recursive maximum correntropy, "drmcc": [RLS] in which a sample
// counts less the larger its error. P starts at I/δ, and
//
//	κ = exp(−e²/2σ²);  q = P u;  s = λ + κ·uᵀq
//	P ← (P − κ·q qᵀ/s)/λ;  w ← combine(w + κ·q·e/s)
//
// It ignores errors far beyond σ, so it cannot follow a change that makes them that large.
type RMCC struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
	// Sigma is the kernel's width σ, in the units of d. Zero means 2.
	Sigma float64 `default:"2" range:"[1e-100,1e100]" search:"log:0.03:30" scale:"d" doc:"width of the kernel"`
}

// Name returns "drmcc".
func (RMCC) Name() string { return "drmcc" }

// Start implements [Algorithm].
func (a RMCC) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		gain, kappa := net.ManualGain(a.Lambda, a.Delta), net.PerNode()
		return func() {
			for k, e2 := range net.SquaredErrors() {
				kappa[k] = -e2 / (2 * a.Sigma * a.Sigma)
			}
			net.Exp(kappa)
			gain.Update(net.Regressors(), kappa)
			net.StepByError(gain.G, nil)
			net.CombineEstimates()
		}
	}), err
}

// LogCosh is diffusion least log-cosh, "dllncosh": w ← combine(w + μ·tanh(slope·e)·u).
type LogCosh struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.0003:1" scale:"d u^-2 M^-1" doc:"step size"`
	// Slope is one over the size of error at which the step stops growing. Zero means 1.
	Slope float64 `default:"1" range:"(0,inf)" search:"log:0.1:100" scale:"d^-1" doc:"slope of the score at zero"`
}

// Name returns "dllncosh".
func (LogCosh) Name() string { return "dllncosh" }

// Start implements [Algorithm].
func (a LogCosh) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * math.Tanh(a.Slope*size) } // size is |e|
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// GMCC is diffusion LMS under generalised maximum correntropy, "dgmcc":
//
//	w ← combine(w + μ·exp(−kernel·|e|^α)·|e|^(α−1)·sign(e)·u)
//
// At α = 2 it is [MCC], and as kernel goes to 0 it becomes [LMP].
type GMCC struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.0003:4" scale:"d^(2-alpha) u^-2 M^-1" doc:"step size"`
	// Alpha is the kernel's shape α. Zero means 1.5.
	Alpha float64 `default:"1.5" range:"[1,10]" search:"linear:1:4" doc:"shape of the kernel"`
	// Kernel sets how soon large errors are ignored. Zero means 0.1.
	Kernel float64 `default:"0.1" range:"(0,inf)" search:"log:0.001:10" scale:"d^(-alpha)" doc:"factor in the kernel's exponent"`
}

// Name returns "dgmcc".
func (GMCC) Name() string { return "dgmcc" }

// Start implements [Algorithm].
func (a GMCC) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { // size is |e|
			power := min(math.Pow(size, a.Alpha-1), math.MaxFloat64)
			return a.Mu * math.Exp(-a.Kernel*power*size) * power
		}
		return func() {
			net.StepByScore(score)
			net.CombineEstimates()
		}
	}), err
}

// ZeroAttractingLMS is diffusion LMS for sparse targets, "za-dlms". Tap by tap, with sign(0) = 0:
//
//	w ← combine(w + μ·e·u − ρ·sign(w))
type ZeroAttractingLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:2" scale:"u^-2 M^-1" doc:"step size"`
	// Rho is the pull ρ towards zero, in the units of w. Zero means 1e-5.
	Rho float64 `default:"1e-5" range:"(0,inf)" search:"log:1e-8:1e-2" scale:"w" doc:"pull towards zero"`
}

// Name returns "za-dlms".
func (ZeroAttractingLMS) Name() string { return "za-dlms" }

// Start implements [Algorithm].
func (a ZeroAttractingLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Adapt(func(node int, w, u []float64, e float64) {
		for j, tap := range w {
			w[j] += a.Mu*e*u[j] - a.Rho*sign(tap)
		}
	}), err
}

// ReweightedLMS is reweighted zero-attracting diffusion LMS, "rza-dlms". It pulls large
// taps less than [ZeroAttractingLMS] does:
//
//	w ← combine(w + μ·e·u − ρ·sign(w)/(1 + ε|w|))
type ReweightedLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:2" scale:"u^-2 M^-1" doc:"step size"`
	// Rho is the pull ρ towards zero, in the units of w. Zero means 1e-5.
	Rho float64 `default:"1e-5" range:"(0,inf)" search:"log:1e-8:1e-2" scale:"w" doc:"pull towards zero"`
	// Epsilon is ε: the pull is halved on a tap of size 1/ε. Zero means 10.
	Epsilon float64 `default:"10" range:"(0,inf)" search:"log:1:1000" scale:"w^-1" doc:"one over the tap size at which the pull is halved"`
}

// Name returns "rza-dlms".
func (ReweightedLMS) Name() string { return "rza-dlms" }

// Start implements [Algorithm].
func (a ReweightedLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Adapt(func(node int, w, u []float64, e float64) {
		for j, tap := range w {
			w[j] += a.Mu*e*u[j] - a.Rho*sign(tap)/(1+a.Epsilon*math.Abs(tap))
		}
	}), err
}

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}
