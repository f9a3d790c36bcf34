package rdrls

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/engine"
)

// Rule is a combination rule: how much each node trusts each neighbour.
type Rule interface {
	// Weights returns a new slice for each node k, holding c(l,k) for the nodes l
	// of network.Neighbors(k), in that order. Each is non-negative and sums to 1.
	Weights(network *Network) [][]float64
}

// Metropolis is the paper's rule: c(l,k) = 1/max(n_k, n_l), where n counts a
// node's neighbours and itself. A node keeps the rest for itself.
type Metropolis struct{}

// Weights implements [Rule].
func (Metropolis) Weights(n *Network) [][]float64 {
	return keepTheRest(n, func(k, l int) float64 { return 1 / max(n.degree(k), n.degree(l)) })
}

// Laplacian gives every other neighbour the weight 1/n_max, where n_max is the
// size of the largest neighbourhood. A node keeps the rest for itself.
type Laplacian struct{}

// Weights implements [Rule].
func (Laplacian) Weights(n *Network) [][]float64 {
	largest := 1.0
	for k := range n.Nodes() {
		largest = max(largest, n.degree(k))
	}
	return keepTheRest(n, func(_, _ int) float64 { return 1 / largest })
}

// NoCooperation leaves each node to itself.
type NoCooperation struct{}

// Weights implements [Rule].
func (NoCooperation) Weights(n *Network) [][]float64 {
	return keepTheRest(n, func(_, _ int) float64 { return 0 })
}

// Uniform weighs a node's neighbours and itself equally.
type Uniform struct{}

// Weights implements [Rule].
func (Uniform) Weights(n *Network) [][]float64 {
	return inProportion(n, func(int) float64 { return 1 })
}

// RelativeDegree weighs each neighbour in proportion to the size of its own neighbourhood.
type RelativeDegree struct{}

// Weights implements [Rule].
func (RelativeDegree) Weights(n *Network) [][]float64 { return inProportion(n, n.degree) }

// Adaptive learns its weights: c(l,k) ∝ 1/γ(l,k), where
//
//	γ(l,k) ← (1−ν)·γ(l,k) + ν·‖ψ_l − w_k‖²
//
// starts at zero, and w_k is the estimate before the sample. While node l has no
// input its γ is held, and counts as no less than the least of those that have.
type Adaptive struct {
	// Nu is ν, the weight of the newest distance. Zero means 0.05.
	Nu float64 `default:"0.05" range:"(0,1]" doc:"weight of the newest distance"`
}

// Weights returns the weights before any sample, which are uniform.
func (Adaptive) Weights(n *Network) [][]float64 { return Uniform{}.Weights(n) }

// TrimmedMean resists nodes that send false estimates. For each tap a node drops the Trim largest and
// the Trim smallest of its neighbours' values, and takes the mean of the rest and its own. A node with at
// most Trim liars among its neighbours then stays within the range of the honest values that it hears.
// Single numbers, such as the bound ξ, are combined as by [Uniform].
type TrimmedMean struct {
	// Trim is how many values go at each end. Zero means 1.
	Trim int `default:"1" range:"[1,1e6]" search:"-" doc:"values dropped at each end"`
}

// Weights returns the weights of single numbers, which are uniform.
func (TrimmedMean) Weights(n *Network) [][]float64 { return Uniform{}.Weights(n) }

// RelativeVariance weighs each neighbour l in proportion to 1/(σ_v²·σ_u²), from its true noise and
// input powers. Only a simulation knows those; [Adaptive] learns similar weights from the data.
type RelativeVariance struct{}

// Weights returns nil, since the weights depend on the experiment and not on the network alone.
func (RelativeVariance) Weights(*Network) [][]float64 { return nil }

// inverseOf weighs each node in inverse proportion to its value.
type inverseOf []float64

func (levels inverseOf) Weights(n *Network) [][]float64 {
	return inProportion(n, func(l int) float64 { return 1 / levels[l] })
}

func (n *Network) degree(node int) float64 { return float64(len(n.neighbors(node))) }

func keepTheRest(n *Network, weight func(k, l int) float64) [][]float64 {
	all := make([][]float64, n.Nodes())
	for k := range all {
		all[k] = make([]float64, len(n.neighbors(k)))
		for j, l := range n.neighbors(k) {
			if l != k {
				all[k][j] = weight(k, l)
			}
		}
		all[k][slices.Index(n.neighbors(k), k)] = 1 - engine.Sum(all[k])
	}
	return all
}

func inProportion(n *Network, share func(l int) float64) [][]float64 {
	all := make([][]float64, n.Nodes())
	for k := range all {
		for _, l := range n.neighbors(k) {
			all[k] = append(all[k], share(l))
		}
		floats.Scale(1/engine.Sum(all[k]), all[k])
	}
	return all
}

// linkWeights checks a rule's weights and lays them out like Network.from.
func linkWeights(rule Rule, n *Network) ([]float64, error) {
	if err := checkPresent(rule, nil); err != nil {
		return nil, err
	}
	all := rule.Weights(n)
	if len(all) != n.Nodes() {
		return nil, fmt.Errorf("the combination rule gave weights for %d nodes; the network has %d", len(all), n.Nodes())
	}
	for k, weights := range all {
		if len(weights) != len(n.neighbors(k)) || floats.Min(weights) < 0 || !(math.Abs(engine.Sum(weights)-1) < 1e-9) {
			return nil, fmt.Errorf("the combination rule gave the weights %v for Neighbors(%d) = %v; it must give one for each, none negative, summing to 1", weights, k, n.neighbors(k))
		}
	}
	return slices.Concat(all...), nil
}
