package rdrls

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// mixer holds one runner's combination weights as they stand at this sample.
type mixer struct {
	kernel.Links
	engine *engine
	intact []float64 // the weights with no link down

	nu     float64   // of the adaptive rule; 0 for a fixed one
	spread []float64 // its γ, by link
}

func newMixer(e *engine, rule Rule, weights []float64) *mixer {
	m := &mixer{Links: kernel.Links{Start: e.network.start, From: e.network.from, Weight: weights}, engine: e, intact: weights}
	if adaptive, ok := adaptiveRule(rule); ok {
		m.nu, m.spread, m.intact = adaptive.Nu, make([]float64, len(weights)), slices.Clone(weights)
		m.Weight = m.intact
	}
	if e.down != nil {
		m.Weight = slices.Clone(weights)
	}
	return m
}

// dropFailedLinks gives each node the weight of the neighbours that it cannot reach.
func (m *mixer) dropFailedLinks(s span) {
	if m.engine.down == nil {
		return
	}
	for k := s.lo; k < s.hi; k++ {
		lost, self := 0.0, 0
		for link := m.Start[k]; link < m.Start[k+1]; link++ {
			m.Weight[link] = m.intact[link]
			if m.From[link] == k {
				self = link
			} else if m.engine.down[link] {
				lost, m.Weight[link] = lost+m.intact[link], 0
			}
		}
		m.Weight[self] += lost
	}
}

// learn updates the adaptive rule's weights from the estimates that arrived.
func (m *mixer) learn(s span, w, psi rows) {
	if m.nu == 0 {
		return
	}
	e := m.engine
	for k := s.lo; k < s.hi; k++ {
		first, end, own := m.Start[k], m.Start[k+1], w.of(span{lo: k, hi: k + 1})
		least := math.Inf(1)
		for link := first; link < end; link++ {
			if m.silent(m.From[link]) {
				continue
			}
			if e.down == nil || !e.down[link] {
				distance := m.intact[link : link+1] // free until the weights are set below
				e.kernels.Distances(distance, psi.data[m.From[link]*psi.stride:], own)
				m.spread[link] += m.nu * (distance[0] - m.spread[link])
			}
			if m.spread[link] > 0 {
				least = min(least, m.spread[link])
			}
		}
		// No γ counts as less than the least of a node that has a sample. One that
		// stands still would otherwise take all the weight, and never learn again.
		total := 0.0
		for link := first; link < end; link++ {
			m.intact[link] = 1
			if m.spread[link] > least {
				m.intact[link] = least / m.spread[link]
			}
			total += m.intact[link]
		}
		for link := first; link < end; link++ {
			m.intact[link] /= total
		}
	}
	m.dropFailedLinks(s)
}

// silent reports whether a node's regressor is zero, as it is when the sample is missing.
func (m *mixer) silent(node int) bool {
	return !slices.ContainsFunc(m.engine.u.row(node), func(x float64) bool { return x != 0 })
}
