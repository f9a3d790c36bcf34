package rdrls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// ExchangeRLS is diffusion RLS in which neighbours exchange their measurements as
// well as their estimates, "drls-exchange". From ψ = w and P ← P/λ, node k takes
// the sample of each neighbour l in turn, with the weight c = c(l,k):
//
//	q = P u_l;  s = 1/c + u_lᵀq;  ψ ← ψ + q·(d_l − u_lᵀψ)/s;  P ← P − q qᵀ/s
//
// Then w ← combine(ψ). A node whose own sample is missing still uses its neighbours'.
type ExchangeRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; P starts at I/delta"`
}

// Name returns "drls-exchange".
func (ExchangeRLS) Name() string { return "drls-exchange" }

// Start implements [Algorithm].
func (a ExchangeRLS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	return Update{matrices: 0.5, build: a.build}, err
}

func (a ExchangeRLS) build(r *runner) stepper {
	p := newPool(r, r.network, r.team, r.psi, a.Lambda, a.Delta)
	turns, turn := 0, 0
	for k := range r.nodes {
		turns = max(turns, len(r.network.neighbors(k)))
	}
	heard := make([]bool, r.nodes)
	load := func(s span) {
		for k := s.lo; k < s.hi; k++ {
			from, weight := k, 0.0
			if link := r.mix.Start[k] + turn; link < r.mix.Start[k+1] {
				from, weight = r.mix.From[link], r.mix.Weight[link]
			}
			heard[k] = heard[k] || weight > 0 && !r.missing[from]
			p.load(k, from, weight, turn == turns-1 && heard[k])
		}
	}
	return stepper{
		adapt: func(s span) { copy(r.psi.of(s), r.w.of(s)) },
		exchange: func() {
			clear(heard)
			for turn = range turns {
				r.team.each(load)
				p.absorb()
			}
			for _, w := range p.feed.warnings {
				r.warn(w.node, w.what)
			}
		},
	}
}

// CentralRLS is RLS at a fusion centre that hears every node, "central-rls". After
// sample i every node holds the w that minimises
//
//	λ^i·δ·‖w‖² + Σ_j λ^(i−j) Σ_k (d_k(j) − u_k(j)ᵀw)²
//
// which is equation (2) of arXiv 1812.09985. The network's links, and their failures, play no part.
type CentralRLS struct {
	// Lambda is the forgetting factor λ. Zero means 0.995.
	Lambda float64 `default:"0.995" range:"[0.01,1]" doc:"forgetting factor"`
	// Delta is the regularisation δ, in the units of u². Zero means 0.01.
	Delta float64 `default:"0.01" range:"[1e-100,1e100]" doc:"regularisation; P starts at I/delta"`
}

// Name returns "central-rls".
func (CentralRLS) Name() string { return "central-rls" }

// Start implements [Algorithm].
func (a CentralRLS) Start(Setup) (Update, error) {
	a, err := param.Resolve(a)
	const why = "one centre hears every node's sample"
	return Update{fixedCooperation: why, fixedRule: why, build: a.build}, err
}

func (a CentralRLS) build(r *runner) stepper {
	centre := &Network{start: []int{0, 1}, from: []int{0}}
	p := newPool(r, centre, newTeam(r.kernels, 1, r.taps, 1), r.psi, a.Lambda, a.Delta)
	// The centre's estimate is node 0's ψ, which every node then copies.
	broadcast := selfLinks(r.nodes)
	broadcast.From = make([]int, r.nodes)
	return stepper{links: broadcast, adapt: func(span) {}, exchange: func() {
		heard := slices.Contains(r.missing, false)
		for k := range r.nodes {
			p.load(0, k, 1, k == r.nodes-1 && heard)
			p.absorb()
			for _, w := range p.feed.warnings {
				r.warn(k, w.what)
			}
		}
	}}
}

// pool is RLS that takes several samples an instant. It feeds them in turn to an
// engine of its own, so that it has the same kernels and guards on P as plain RLS.
type pool struct {
	runner    *runner
	feed      *engine
	gain      *gain
	stepPhase func(span)
}

func newPool(r *runner, network *Network, team *team, estimates rows, lambda, delta float64) *pool {
	feed := newEngine(network, r.taps, r.kernels, 1)
	feed.team, feed.anyMissing = team, true
	p := &pool{runner: r, feed: feed, gain: feed.gain(lambda, delta, true)}
	e := feed.perNode()
	p.stepPhase = func(s span) {
		r.kernels.Residuals(e[s.lo:s.hi], feed.d[s.lo:], feed.u.of(s), estimates.of(s), r.stride)
		r.kernels.Step(estimates.of(s), estimates.of(s), p.gain.G[s.lo*r.stride:], e[s.lo:s.hi], r.stride)
	}
	return p
}

// load gives a node of the pool the weighted sample of one of the network's nodes.
// P forgets once an instant, at the last turn.
func (p *pool) load(node, from int, weight float64, forget bool) {
	root := math.Sqrt(weight)
	floats.ScaleTo(p.feed.u.row(node), root, p.runner.u.row(from))
	p.feed.d[node] = root * p.runner.d[from]
	p.feed.missing[node] = !forget // a gain does not forget where the sample is missing
}

// absorb updates P and the estimates with what was loaded.
func (p *pool) absorb() {
	p.feed.sample = p.runner.sample
	p.feed.advance()
	p.feed.team.each(p.stepPhase)
}
