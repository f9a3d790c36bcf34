package rdrls

// ExchangeRLS is diffusion RLS in which neighbours exchange their measurements as
// well as their estimates, "drls-exchange". From ψ = w and P ← P/λ, node k takes
// the sample of each neighbour l in turn, with the weight c = c(l,k):
//
//	q = P u_l;  s = 1/c + u_lᵀq;  ψ ← ψ + q·(d_l − u_lᵀψ)/s;  P ← P − q qᵀ/s
//
// Then w ← combine(ψ). A node whose own sample is missing still uses its neighbours'.
type ExchangeRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
}

// Name returns "drls-exchange".
func (ExchangeRLS) Name() string { return "drls-exchange" }

// Start implements [Algorithm].
func (a ExchangeRLS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(rlsOfSharedSamples(a.Lambda, a.Delta)), err
}

// CentralRLS is RLS at a fusion centre that hears every node, "central-rls". After
// sample i every node holds the w that minimises
//
//	λ^i·δ·‖w‖² + Σ_j λ^(i−j) Σ_k (d_k(j) − u_k(j)ᵀw)²
//
// which is equation (2) of arXiv 1812.09985. The network's links, and their failures, play no part.
type CentralRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" search:"memory:0.9:0.9999" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" search:"log:1e-4:100" scale:"u^2" doc:"regularisation; P starts at I/delta"`
}

// Name returns "central-rls".
func (CentralRLS) Name() string { return "central-rls" }

// Start implements [Algorithm].
func (a CentralRLS) Start(Setup) (Update, error) {
	err := Resolve(&a)
	return Build(rlsOfSharedSamples(a.Lambda, a.Delta)).AtCentre(), err
}

// rlsOfSharedSamples is RLS in which a node takes the samples that it hears in turn.
func rlsOfSharedSamples(lambda, delta float64) func(net *State) func() {
	return func(net *State) func() {
		gain, samples, e := net.ManualGain(lambda, delta), net.SharedSamples(nil), net.PerNode()
		return func() {
			for turn := range samples.Turns() {
				u, d, weight := samples.Turn(turn)
				gain.Update(u, weight)
				net.Dot(e, u, net.Adapted())
				for k := range e {
					e[k] = d[k] - e[k]
				}
				net.StepAlong(gain.G, e)
			}
			net.CombineEstimates()
		}
	}
}
