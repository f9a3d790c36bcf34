package engine

import (
	"math"
	"slices"
)

// The ways in which an algorithm changes the weights for the rest of a sample.

// Reweigh lets choose edit each node's weights for the rest of this sample, and rescales them to sum to 1.
func (r *Runner) Reweigh(choose func(node int, from []int, weights []float64)) {
	m := r.mix
	m.current()
	m.alter()
	sources, restricted, first := m.usersFrom(), m.restricted(), 0
	for k, end := range m.Start[1:] {
		weights := m.Weight[first:end:end]
		choose(k, sources[first:end:end], weights)
		if first = end; restricted {
			m.rescaleHeard(k, weights)
		} else if total := plainSum(weights); total != 1 {
			m.rescale(k, weights, total)
		}
	}
}

// Trust sends a value from each node, and multiplies each weight by what arrived over its link, as Reweigh would.
// It sets kept to the sums of the nodes' weights before they are rescaled.
func (r *Runner) Trust(kept, values []float64) {
	m := r.mix
	r.Combine(kept, values)
	from := m.From
	if m.alter(); r.ChangesNumbers() {
		values, from = r.blended, m.linkNumbers()
	}
	scales, plain := r.spare[:len(kept)], true
	for k, total := range kept {
		if scales[k] = 1 / total; !invertible(total) {
			scales[k], plain = 1, false
		}
	}
	multiplyLinks(m.Weight, values, scales, from, m.listeners())
	for k := 0; !plain && k < len(kept); k++ {
		if !invertible(kept[k]) {
			m.rescale(k, m.Weight[m.Start[k]:m.Start[k+1]], kept[k])
		}
	}
}

func invertible(total float64) bool { return total >= 1e-300 && total <= 1e300 }

// multiplyLinks is one loop over all links, which is twice as quick as a short one for each node.
//
//go:noinline
func multiplyLinks(weights, bySpeaker, byListener []float64, speakers, listeners []int) {
	speakers, listeners = speakers[:len(weights)], listeners[:len(weights)]
	for link := range weights {
		weights[link] *= bySpeaker[speakers[link]] * byListener[listeners[link]]
	}
}

// listeners gives the node that each link leads to.
func (m *mixer) listeners() []int {
	for k := 0; len(m.to) < len(m.From); k++ {
		m.to = append(m.to, slices.Repeat([]int{k}, m.Start[k+1]-m.Start[k])...)
	}
	return m.to
}

func (m *mixer) rescaleHeard(node int, weights []float64) {
	for j := range weights {
		if !m.hears(node, m.Start[node]+j) {
			weights[j] = 0
		}
	}
	total := plainSum(weights)
	if m.rescale(node, weights, total); m.runner.masking && total != 0 {
		m.leaveOutUninformed(node)
	}
}

func (m *mixer) rescale(node int, weights []float64, total float64) {
	switch scale := 1 / total; {
	case math.Abs(scale) <= math.MaxFloat64 && scale != 0:
		for j := range weights {
			weights[j] *= scale
		}
	case !(math.Abs(total) <= math.MaxFloat64):
		Refuse("Reweigh was given the weights %v for node %d, or Trust values that make them so; they must be finite", weights, node+1)
	case total == 0:
		clear(weights)
		weights[slices.Index(m.From[m.Start[node]:], node)] = 1
	default: // the total is subnormal
		for j := range weights {
			weights[j] /= total
		}
	}
}

func plainSum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
