// Package theory predicts the mean square deviation of diffusion LMS, to draw
// over a simulation of the same [rdrls.Experiment].
//
// Stack the nodes' errors w° − w in one vector, whose second moment is X. With
// A = c⊗I, and R and S block diagonal of R_k and σ_k²R_k, adapt-then-combine gives
//
//	X ← B X Bᵀ + Y;  B = Aᵀ(I − μR);  Y = μ²AᵀSA;  MSD = tr(X)/N
//
// This assumes a small step, and regressors that are independent from sample to
// sample, as [rdrls.Independent] draws them. [Model.Warnings] says when either is in doubt.
package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// smallStep is the μ·tr(R_k) up to which the neglected fourth moments cost a lone node about 0.2 dB in steady state.
const smallStep = 0.1

// Model is diffusion LMS on one experiment. Make one with [LMS].
type Model struct {
	mu          float64
	cooperation rdrls.Cooperation
	neighbors   [][]int
	weights     [][]float64
	noise       []float64 // σ_k²
	parts       []part

	taps, iterations int
	change           rdrls.Change
	warnings         []string
}

// LMS returns the model of an [rdrls.LMS], or a [rdrls.Variant] of one, on an
// experiment. It covers adapt-then-combine, combine-then-adapt and consensus, any
// fixed rule, any noise of finite power, and a target that is fixed or moves by
// Flip, Jump or Drift. Anything else is refused.
func LMS(x rdrls.Experiment, algorithm rdrls.Algorithm) (*Model, error) {
	if err := x.Check(algorithm); err != nil {
		return nil, err
	}
	variant := flatten(algorithm)
	lms, ok := valueOf[rdrls.LMS](variant.Algorithm)
	if !ok {
		return nil, fmt.Errorf("there is no theory for %s; give rdrls.LMS, or a Variant of it", algorithm.Name())
	}
	rule := firstRule(variant.Rule, x.Rule)
	change, err := knownChange(x.Change)
	if err = cmp.Or(err, checkCovered(x, variant.Cooperation, rule)); err != nil {
		return nil, err
	}
	moments, err := x.Moments()
	if err != nil {
		return nil, err
	}
	m := &Model{
		mu: rdrls.Parameters(lms)[0].Value, cooperation: cmp.Or(variant.Cooperation, rdrls.AdaptThenCombine),
		weights: rule.Weights(x.Network), taps: len(x.Target), iterations: x.Iterations, change: change,
	}
	var covariances []*mat.SymDense
	for k, node := range moments {
		if math.IsInf(node.NoisePower, 1) {
			return nil, fmt.Errorf("the noise of node %d has no finite power, so neither has the MSD of LMS; use noise with a variance", k+1)
		}
		m.neighbors, m.noise = append(m.neighbors, x.Network.Neighbors(k)), append(m.noise, node.NoisePower)
		covariances = append(covariances, node.Covariance)
	}
	m.parts, m.warnings = split(covariances, x.Target), doubts(x, m.mu, covariances)
	if size := len(moments) * len(m.parts[0].target); size > largestPart {
		return nil, fmt.Errorf("the theory would need matrices of %d rows, and the limit is %d; use fewer nodes or taps, or one shape of input for all nodes", size, largestPart)
	}
	return m, nil
}

// Warnings returns the reasons, if any, why a simulation may stray from the predictions.
func (m *Model) Warnings() []string {
	if m == nil {
		return nil
	}
	return slices.Clone(m.warnings)
}

func (m *Model) check() error {
	if m == nil || m.parts == nil {
		return errors.New("the model is empty; make one with theory.LMS")
	}
	return nil
}

func checkCovered(x rdrls.Experiment, cooperation rdrls.Cooperation, rule rdrls.Rule) error {
	if _, adaptive := valueOf[rdrls.Adaptive](rule); adaptive {
		return errors.New("the theory needs weights that do not change; use a fixed rule, not the adaptive one")
	}
	if x.LinkFailure > 0 {
		return errors.New("the theory needs weights that do not change; set LinkFailure to 0")
	}
	if cooperation == rdrls.Incremental {
		return errors.New("the theory does not cover incremental cooperation; use atc, cta or consensus")
	}
	return nil
}

func doubts(x rdrls.Experiment, mu float64, covariances []*mat.SymDense) (warnings []string) {
	traces := make([]float64, len(covariances))
	for k, r := range covariances {
		traces[k] = r.Trace()
	}
	if k := floats.MaxIdx(traces); mu*traces[k] > smallStep {
		warnings = append(warnings, fmt.Sprintf("the step is not small: mu·tr(R) is %.2g at node %d, so the true MSD is higher and may diverge; the theory suits mu up to %.2g",
			mu*traces[k], k+1, smallStep/traces[k]))
	}
	if len(x.Target) > 1 && hasDelayLine(x) {
		warnings = append(warnings, "the regressors come from a delay line, but the theory takes them to be independent; wrap the input in rdrls.Independent to meet that")
	}
	return warnings
}

func hasDelayLine(x rdrls.Experiment) bool {
	if x.Input == nil {
		return true
	}
	for k := range x.Network.Nodes() {
		node := rdrls.Node{Index: k, Nodes: x.Network.Nodes(), Taps: len(x.Target), Rand: rand.New(rand.NewPCG(0, 0))}
		if stream, err := x.Input.Start(node); err == nil && stream.Signal != nil {
			return true
		}
	}
	return false
}

// flatten merges nested variants, of which the outermost has the last word.
func flatten(algorithm rdrls.Algorithm) rdrls.Variant {
	outer, ok := valueOf[rdrls.Variant](algorithm)
	if !ok {
		return rdrls.Variant{Algorithm: algorithm}
	}
	inner := flatten(outer.Algorithm)
	inner.Cooperation = cmp.Or(outer.Cooperation, inner.Cooperation)
	if outer.Rule != nil {
		inner.Rule = outer.Rule
	}
	return inner
}

func firstRule(rules ...rdrls.Rule) rdrls.Rule {
	for _, rule := range rules {
		if rule != nil {
			return rule
		}
	}
	return rdrls.Metropolis{}
}

// knownChange returns a built-in change as a value.
func knownChange(change rdrls.Change) (rdrls.Change, error) {
	if flip, ok := valueOf[rdrls.Flip](change); ok {
		return flip, nil
	}
	if jump, ok := valueOf[rdrls.Jump](change); ok {
		return jump, nil
	}
	if drift, ok := valueOf[rdrls.Drift](change); ok {
		return drift, nil
	}
	if change != nil {
		return nil, errors.New("the theory cannot tell what your own Change does; use Flip, Jump, Drift or nil")
	}
	return nil, nil
}

// valueOf finds a T, or a pointer to one, in an interface value.
func valueOf[T any](held any) (T, bool) {
	if pointer, ok := held.(*T); ok && pointer != nil {
		return *pointer, true
	}
	value, ok := held.(T)
	return value, ok
}
