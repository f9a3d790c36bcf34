// Package paper holds the experiments of Yu, Zhao, de Lamare and Zakharov, "Study
// of Robust Diffusion Recursive Least Squares Algorithms with Side Information for
// Networked Agents" (arXiv 1812.09985).
//
// The paper's text leaves its graph, variance profiles and run length open. They
// are fixed here, so the results are close to its figures, but not the same.
// Every function returns a fresh value, which is yours to change.
package paper

import (
	"slices"

	"github.com/rdrls/lab/rdrls"
)

// Network returns the 20 nodes and 43 links on which the experiments run.
func Network() *rdrls.Network {
	network, err := rdrls.FromEdges(len(positions), edges)
	if err == nil {
		network, err = network.WithPositions(positions)
	}
	if err != nil {
		panic(err) // the scenario is a constant
	}
	return network
}

// Profile is what differs from node to node.
type Profile struct {
	// InnovationVariance is the power of the white noise that drives the input (Fig. 1a).
	InnovationVariance []float64
	// BackgroundVariance is the power of the Gaussian background noise (Fig. 1b).
	BackgroundVariance []float64
	// ImpulseProbability is the chance of an impulse in each sample.
	ImpulseProbability []float64
}

// NodeProfile returns the values that the experiments give their nodes.
func NodeProfile() Profile {
	return Profile{slices.Clone(innovationVariance), slices.Clone(backgroundVariance), slices.Clone(impulseProbability)}
}

// BernoulliGaussian returns the experiment of Fig. 2: 200 trials with 16 taps and
// AR(2) input, in which the target flips half way. The noise is a Gaussian
// background, with impulses of 1000 times the signal's power.
func BernoulliGaussian() rdrls.Experiment {
	var input rdrls.PerNodeInput
	var noise rdrls.PerNodeNoise
	for k, variance := range innovationVariance {
		input = append(input, rdrls.AR{Coefficients: []float64{1.6, -0.81}, Variance: variance})
		noise = append(noise, rdrls.BernoulliGaussian{Variance: backgroundVariance[k], Probability: impulseProbability[k]})
	}
	return rdrls.Experiment{
		Network: Network(), Input: input, Noise: noise, Target: slices.Clone(target),
		Change: rdrls.Flip{After: flipAfter}, Iterations: iterations, Trials: 200, Seed: 1,
	}
}

// Stable returns the experiment of Figs. 3 and 4: the same, under α-stable noise
// with α = 1.15 and dispersion 1/15.
func Stable() rdrls.Experiment {
	x := BernoulliGaussian()
	x.Noise = rdrls.AlphaStable{Alpha: 1.15, Dispersion: 1.0 / 15}
	return x
}

// Algorithms returns the six algorithms of Figs. 2 and 3. The library's default parameters are the paper's.
func Algorithms() []rdrls.Algorithm {
	return []rdrls.Algorithm{
		rdrls.RLS{},
		rdrls.SignErrorLMS{},
		rdrls.RVWC{},
		rdrls.Variant{Algorithm: rdrls.RobustRLS{}, Rule: rdrls.NoCooperation{}, Label: "r-drls-nocoop"},
		rdrls.RobustRLS{},
		rdrls.RobustRLS{Control: rdrls.DNC{}},
	}
}
