package rdrls

// RVWC is diffusion LMS with robust variable weighting coefficients, "rvwc-dlms".
// It is a reconstruction from the description and parameters in arXiv 1812.09985;
// the original (Ahn et al., 2017) was not available.
//
// Nothing adapts before sample L. From then on each node tracks the variance of its errors,
//
//	m = 1.483·(1 + 5/(L−1))·median of the last L values of e²
//	σ² ← m at sample L, afterwards λσ² + (1−λ)m
//
// and is clean if e² ≤ α²σ². With a(l,k) the weights c(l,k) of the clean
// neighbours, rescaled to sum to 1,
//
//	ψ_k = w_k + μ Σ a(l,k)·u_l·(d_l − u_lᵀw_k);  w_k ← Σ a(l,k)·ψ_l
//
// A node with no clean neighbour, itself included, keeps its estimate.
type RVWC struct {
	// Mu is the step size μ. Zero means 0.03.
	Mu float64 `default:"0.03" range:"(0,inf)" search:"log:0.001:8" scale:"u^-2 M^-1" doc:"step size"`
	// Window is L. Zero means 16.
	Window int `default:"16" range:"[2,10000]" search:"log:4:64" doc:"samples in the median"`
	// Alpha is the threshold α, in standard deviations. Zero means 2.58.
	Alpha float64 `default:"2.58" range:"(0,inf)" search:"log:0.5:10" doc:"threshold in standard deviations"`
	// Lambda is the variance's memory λ. Zero means 0.98.
	Lambda float64 `default:"0.98" range:"(0,1]" search:"memory:0.8:0.9999" doc:"memory of the error variance"`
}

// Name returns "rvwc-dlms".
func (RVWC) Name() string { return "rvwc-dlms" }

// Start implements [Algorithm].
func (a RVWC) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		if net.Cooperation() != AdaptThenCombine {
			net.Refuse("cooperation " + string(net.Cooperation()) + " does not apply: it picks its neighbours again at each sample, for both adapting and combining; leave it unset")
		}
		window, samples := net.Window(a.Window), net.SharedSamples(nil)
		median, variance, clean, kept, size := net.PerNode(), net.PerNode(), net.PerNode(), net.PerNode(), net.PerNode()
		factor := 1.483 * (1 + 5/float64(a.Window-1))
		return func() {
			squares := net.SquaredErrors()
			window.Add(squares)
			window.Medians(median)
			for k, e2 := range squares {
				seen := window.Seen(k)
				if net.Missing(k) || seen < a.Window {
					clean[k], size[k] = 0, 0
					continue
				}
				m := factor * median[k]
				if seen > a.Window {
					m = a.Lambda*variance[k] + (1-a.Lambda)*m
				}
				variance[k], size[k], clean[k] = m, a.Mu, 0
				if e2 <= a.Alpha*a.Alpha*m {
					clean[k] = 1
				}
			}
			net.Trust(kept, clean)
			for k, total := range kept {
				if total == 0 { // no neighbour is clean
					size[k] = 0
				}
			}
			net.StepAlong(samples.Gradient(), size)
			net.CombineEstimates()
		}
	}), err
}
