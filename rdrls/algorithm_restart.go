package rdrls

// RestartRMCC is [RMCC] with a plain change detector, "drmcc-restart". It is this project's own, and
// is here so that an algorithm with a detector meets a rival that has one too.
//
// Every ρM samples each node takes the mean of the smaller half of its last ρM values of e², and
// combines it into a level. If that is over Rise times either of the two levels before it, P returns to I/δ.
type RestartRMCC struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
	// Sigma is the kernel's width σ, in the units of d. Zero means 2.
	Sigma float64 `default:"2" range:"[1e-100,1e100]" search:"log:0.03:30" scale:"d" doc:"width of the kernel"`
	// Rho is the window's length ρ, in multiples of M. Zero means 2.
	Rho int `default:"2" range:"[1,1000]" search:"linear:1:6" doc:"window length in multiples of the taps"`
	// Rise is the growth of the level that means a change. Zero means 5.
	Rise float64 `default:"5" range:"(1,inf)" search:"log:2:50" doc:"growth of the error level that makes a change a reset"`
}

// Name returns "drmcc-restart".
func (RestartRMCC) Name() string { return "drmcc-restart" }

// Start implements [Algorithm].
func (a RestartRMCC) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		gain, kappa, resetting := net.ManualGain(a.Lambda, a.Delta), net.PerNode(), net.PerNode()
		length := a.Rho * net.Taps()
		window, level, last, beforeLast := net.Window(length), net.PerNode(), net.PerNode(), net.PerNode()
		closeWindow := func() {
			copy(beforeLast, last)
			copy(last, level)
			window.MeansOfSmallest(level, 0.5)
			window.Clear()
			net.Combine(level, level)
			for k := range level {
				// A change inside a window raises its level only in part, so two windows are looked back on.
				usual := min(last[k], beforeLast[k])
				if usual > 0 && level[k] > a.Rise*usual {
					gain.Restart(k)
					last[k], resetting[k] = level[k], 1
				}
			}
		}
		return func() {
			clear(resetting)
			window.Add(net.SquaredErrors())
			if net.Sample()%length == 0 {
				closeWindow()
			}
			for k, e2 := range net.SquaredErrors() {
				kappa[k] = -e2 / (2 * a.Sigma * a.Sigma)
			}
			net.Exp(kappa)
			gain.Update(net.Regressors(), kappa)
			net.StepByError(gain.G, nil)
			net.CombineEstimates()
			net.Record("resetting", resetting)
		}
	}), err
}
