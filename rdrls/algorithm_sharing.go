package rdrls

// Forms of LMS that differ in what the nodes share.

// ExchangeLMS is diffusion LMS in which neighbours share their samples too, "dlms-exchange".
// With the weights s(l,k) of SampleRule, each sample is judged against the node's own estimate:
//
//	w_k ← combine(w_k + μ·Σ s(l,k)·u_l·(d_l − u_lᵀw_k))
type ExchangeLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:8" scale:"u^-2 M^-1" doc:"step size"`
	// SampleRule weighs the samples. Nil means the weights in force for the estimates.
	SampleRule Rule `param:"sample_rule"`
}

// Name returns "dlms-exchange".
func (ExchangeLMS) Name() string { return "dlms-exchange" }

// Start implements [Algorithm].
func (a ExchangeLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		samples, size := net.SharedSamples(a.SampleRule), net.PerNode()
		for k := range size {
			size[k] = a.Mu
		}
		return func() {
			net.StepAlong(samples.Gradient(), size)
			net.CombineEstimates()
		}
	}), err
}

// PartialLMS is partial diffusion LMS, "partial-dlms". It adapts as [LMS] does, but at sample i the nodes share
// only the taps (Entries·(i−1) + j) mod M, for j from 0 to Entries−1. A node keeps its own ψ for the rest.
type PartialLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:2" scale:"u^-2 M^-1" doc:"step size"`
	// Entries is how many taps are sent in a sample. Zero means 2.
	Entries int `default:"2" range:"[1,100000]" search:"-" doc:"taps sent in a sample"`
}

// Name returns "partial-dlms".
func (PartialLMS) Name() string { return "partial-dlms" }

// Start implements [Algorithm].
func (a PartialLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * size } // size is |e|
		taps := make([]int, min(a.Entries, net.Taps()))
		return func() {
			net.StepByScore(score)
			for j := range taps {
				taps[j] = (a.Entries*(net.Sample()-1) + j) % net.Taps()
			}
			net.CombineTaps(taps)
		}
	}), err
}

// MultitaskLMS is diffusion LMS for nodes in [Clusters], "mt-dlms". A node combines within
// its own cluster, and is pulled towards its neighbours l in the other clusters:
//
//	ψ_k = w_k + μ·e·u + μ·η·Σ c(l,k)·(w_l − w_k);  w_k ← Σ a(l,k)·ψ_l
//
// where a(l,k) are the weights c(l,k) within the cluster, rescaled to sum to 1. With one cluster it is [LMS].
type MultitaskLMS struct {
	// Mu is the step size μ. Zero means 0.015.
	Mu float64 `default:"0.015" range:"(0,inf)" search:"log:0.001:2" scale:"u^-2 M^-1" doc:"step size"`
	// Eta is the pull η between clusters, in the units of u². Zero means 0.01.
	Eta float64 `default:"0.01" range:"(0,inf)" search:"log:0.0001:10" scale:"u^2" doc:"pull between clusters"`
}

// Name returns "mt-dlms".
func (MultitaskLMS) Name() string { return "mt-dlms" }

// Start implements [Algorithm].
func (a MultitaskLMS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(func(net *State) func() {
		score := func(node int, size float64) float64 { return a.Mu * size } // size is |e|
		var inbox *Inbox
		pullAndSplit := func(k int, from []int, weights []float64) {
			w, psi := net.Estimates().Row(k), net.Adapted().Row(k)
			for j, l := range from {
				if net.Cluster(l) != net.Cluster(k) && weights[j] != 0 {
					for tap, theirs := range inbox.Row(k, j) {
						psi[tap] += a.Mu * a.Eta * weights[j] * (theirs - w[tap])
					}
					weights[j] = 0
				}
			}
		}
		return func() {
			net.StepByScore(score)
			inbox = net.Send(net.Estimates())
			net.Reweigh(pullAndSplit)
			net.CombineEstimates()
		}
	}), err
}
