package main

import (
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

// scenario is the paper's Bernoulli-Gaussian experiment with one thing changed.
type scenario struct {
	name string
	edit func(x *rdrls.Experiment)
}

func (c scenario) experiment() rdrls.Experiment {
	x := paper.BernoulliGaussian()
	c.edit(&x)
	return x
}

var changeScenarios = []scenario{
	{"the paper's", func(*rdrls.Experiment) {}},
	{"α-stable, α = 1.15", stable(1.15)},
	{"α-stable, α = 0.8", stable(0.8)},
	{"impulses in 30% of samples", noise(rdrls.BernoulliGaussian{Variance: 0.05, Probability: 0.3})},
	{"background variance 2", noise(rdrls.BernoulliGaussian{Variance: 2, Probability: 0.025})},
	{"a jump of 0.1", change(rdrls.Jump{Size: 0.1})},
	{"a jump of 0.03", change(rdrls.Jump{Size: 0.03})},
	{"a jump of 0.5", change(rdrls.Jump{Size: 0.5})},
	{"6 by 6 grid", graph(rdrls.Grid(6, 6))},
	{"random graph of 40 nodes", graph(rdrls.ErdosRenyi(40, 0.15, 1))},
	{"5 nodes, all linked", graph(rdrls.Complete(5))},
	{"2 nodes", graph(rdrls.Complete(2))},
	{"1 node", graph(rdrls.Complete(1))},
	{"1 node, α = 1.15", func(x *rdrls.Experiment) {
		graph(rdrls.Complete(1))(x)
		stable(1.15)(x)
	}},
	{"links down half the time", func(x *rdrls.Experiment) { x.LinkFailure = 0.5 }},
	{"2 taps", taps(2)},
	{"8 taps", taps(8)},
	{"32 taps", taps(32)},
	{"64 taps", taps(64)},
}

var unsettledScenarios = []scenario{
	{"drift, variance 1e-8", change(rdrls.Drift{Variance: 1e-8})},
	{"drift, variance 1e-7", change(rdrls.Drift{Variance: 1e-7})},
	{"drift, variance 1e-6", change(rdrls.Drift{Variance: 1e-6})},
	{"drift, variance 1e-5", change(rdrls.Drift{Variance: 1e-5})},
	{"no change; noise 30 times as large in samples 7,001-7,200", func(x *rdrls.Experiment) { x.Change, x.Noise = nil, burst{x.Noise} }},
	{"no change; Gaussian noise with a correlation of 0.9 from sample to sample", func(x *rdrls.Experiment) { x.Change, x.Noise = nil, coloured{} }},
}

func noise(n rdrls.Noise) func(*rdrls.Experiment) { return func(x *rdrls.Experiment) { x.Noise = n } }

func stable(alpha float64) func(*rdrls.Experiment) {
	return noise(rdrls.AlphaStable{Alpha: alpha, Dispersion: 1.0 / 15})
}

func change(c rdrls.Change) func(*rdrls.Experiment) {
	return func(x *rdrls.Experiment) { x.Change = c }
}

func taps(count int) func(*rdrls.Experiment) {
	return func(x *rdrls.Experiment) { x.Target = rdrls.RandomTarget(count, 2) }
}

// graph deals the paper's twenty inputs and noises out to the nodes of another network.
func graph(network *rdrls.Network, err error) func(*rdrls.Experiment) {
	if err != nil {
		panic(err) // the graphs are constants
	}
	return func(x *rdrls.Experiment) {
		inputs, noises := x.Input.(rdrls.PerNodeInput), x.Noise.(rdrls.PerNodeNoise)
		for len(inputs) < network.Nodes() {
			inputs, noises = append(inputs, inputs...), append(noises, noises...)
		}
		x.Network, x.Input, x.Noise = network, inputs[:network.Nodes()], noises[:network.Nodes()]
	}
}

// burst makes another noise louder for a while, as interference would.
type burst struct{ noise rdrls.Noise }

func (b burst) Start(node rdrls.Node) (rdrls.NoiseStream, error) {
	stream, err := b.noise.Start(node)
	sample := 0
	return rdrls.NoiseStream{Power: stream.Power, Fill: func(v []float64) {
		stream.Fill(v)
		for j := range v {
			if sample++; 7000 < sample && sample <= 7200 {
				v[j] *= 30
			}
		}
	}}, err
}

// coloured is AR(1) noise with about the power of the paper's background.
type coloured struct{}

func (coloured) Start(node rdrls.Node) (rdrls.NoiseStream, error) {
	stream, err := rdrls.AR{Coefficients: []float64{0.9}, Variance: 0.05 * (1 - 0.9*0.9)}.Start(node)
	return rdrls.NoiseStream{Fill: stream.Signal, Power: 0.05}, err
}
