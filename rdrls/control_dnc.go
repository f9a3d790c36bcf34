package rdrls

import "slices"

// DNC is the paper's diffusion-based nonstationary control. Every V = ρM samples
// each node takes the mean of the smallest quarter of its last V values of
// e²/‖u‖², and combines it into Θ. If Θ rose by more than Threshold·ξ, the node
// holds ξ and P at their first values until the next window closes. A smaller
// rise is added to ξ.
//
// It often misses a change that falls early in a window, and its additions to ξ
// cost some accuracy in steady state. [Track] does neither.
type DNC struct {
	// Rho is the window's length ρ, in multiples of M. Zero means 3.
	Rho int `default:"3" range:"[1,1000]" search:"linear:1:6" doc:"window length in multiples of the taps"`
	// Threshold is the rise in Θ, relative to ξ, that means a change. Zero means 25.
	Threshold float64 `default:"25" range:"(0,inf)" search:"log:1:1000" doc:"rise, relative to the bound, that means a change"`
}

// Name returns "dnc".
func (DNC) Name() string { return "dnc" }

// Start implements [Control].
func (c DNC) Start(net *State, gain *Gain, bound *Bound) func() {
	level, resetting := newErrorLevel(net, c.Rho*net.Taps()), net.PerNode()
	anyResets := false
	return func() {
		if level.update() {
			for k, xi := range bound.Xi {
				rise := level.theta[k] - level.previous[k]
				resetting[k] = 0
				switch {
				case bound.First[k] == 0: // the node has no bound of its own yet
				case rise > c.Threshold*xi:
					resetting[k] = 1
				case rise > 0:
					bound.Zeta[k] = xi + rise
				}
			}
			anyResets = slices.Contains(resetting, 1)
		}
		for k := 0; anyResets && k < len(resetting); k++ {
			if resetting[k] == 1 {
				bound.Zeta[k] = bound.First[k]
				gain.Restart(k)
			}
		}
		net.Record("resetting", resetting)
	}
}

// errorLevel measures Θ, the size of the errors with the impulses left out, window by window.
type errorLevel struct {
	net    *State
	length int
	window *Window
	// theta is Θ of the last window, and previous that of the one before.
	ratio, theta, previous []float64
}

func newErrorLevel(net *State, length int) *errorLevel {
	return &errorLevel{net, length, net.Window(length), net.PerNode(), net.PerNode(), net.PerNode()}
}

// update takes this sample, and reports whether it ended a window and so changed Θ.
func (l *errorLevel) update() bool {
	uu, ratio := l.net.SquaredNorms(), l.ratio
	for k, e2 := range l.net.SquaredErrors() {
		ratio[k] = e2 / uu[k] // not finite where u is zero, so the window leaves it out
	}
	l.window.Add(ratio)
	if l.net.Sample()%l.length != 0 {
		return false
	}
	copy(l.previous, l.theta)
	l.window.MeansOfSmallest(l.theta, 0.25)
	l.window.Clear()
	l.net.Combine(l.theta, l.theta)
	return true
}
