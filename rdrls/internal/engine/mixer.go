package engine

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Weights are a combination rule's weights, which trials share and never change.
type Weights struct {
	links simd.Links
	// alone says that no node listens to another, and links then holds only the nodes' own.
	alone bool
	// alike says that every node hears all with the same weight, so that combining is one mean.
	alike bool
	// heard marks the nodes that another listens to, and speakers counts them.
	heard    []bool
	speakers int
	// dense has a row for each node of a small network, with the weights that all nodes give it. It is nil in a large one.
	dense []float64
}

// With up to mostDenseNodes, and a link for one pair in denseLinks, vectors that include the zeros are quicker than following the links.
const denseLinks, mostDenseNodes = 6, 64

// NewWeights takes one weight for each link of the graph.
func NewWeights(g Graph, values []float64) *Weights {
	nodes := len(g.Start) - 1
	w := &Weights{links: simd.Links{Start: g.Start, From: g.From, Weight: values}, alone: true, alike: len(values) == nodes*nodes, heard: make([]bool, nodes)}
	for k := range nodes {
		for link := g.Start[k]; link < g.Start[k+1]; link++ {
			w.alike = w.alike && math.Abs(values[link]*float64(nodes)-1) < 1e-9
			if l := g.From[link]; l != k {
				w.alone = w.alone && values[link] == 0
				w.heard[l] = true
			}
		}
	}
	if w.alone {
		numbers := countTo(nodes + 1)
		w.links, w.alike = simd.Links{Start: numbers, From: numbers[:nodes], Weight: slices.Repeat([]float64{1}, nodes)}, false
		clear(w.heard)
	}
	if stride := simd.Stride(nodes); !w.alone && nodes <= mostDenseNodes && nodes*stride <= denseLinks*len(values) {
		w.dense = simd.Aligned(nodes * stride)
		for k := range nodes {
			for link := g.Start[k]; link < g.Start[k+1]; link++ {
				w.dense[g.From[link]*stride+k] = values[link]
			}
		}
	}
	for _, heard := range w.heard {
		if heard {
			w.speakers++
		}
	}
	return w
}

func countTo(n int) []int {
	numbers := make([]int, n)
	for j := range numbers {
		numbers[j] = j
	}
	return numbers
}

// mixer holds combination weights as they stand at this sample.
type mixer struct {
	simd.Links
	runner *Runner
	rule   *Weights
	intact []float64 // the weights when every node is heard
	sums   []float64 // a padded row, if the dense weights are in use
	down   []bool    // the engine's, unless the nodes are alone
	// owned says that Weight is a copy, altered that it differs from intact, and stale that it still counts nodes that are not heard.
	owned, altered, stale bool
	// sources is a copy of From for users' code, byLink numbers the links, and to holds their listeners.
	sources, byLink, to []int

	restrictPhase func(Group)
}

func (r *Runner) newMixer(rule *Weights) *mixer {
	m := &mixer{Links: rule.links, runner: r, rule: rule, intact: rule.links.Weight}
	if !rule.alone {
		m.down = r.Down
	}
	if rule.dense != nil && r.Kernels.Lanes > 1 {
		m.sums = r.values(simd.Stride(r.Nodes))
	}
	m.restrictPhase = m.restrict
	r.mixers = append(r.mixers, m)
	return m
}

// reset returns to the rule's weights.
func (m *mixer) reset() {
	if m.altered {
		copy(m.Weight, m.intact)
	}
	m.altered, m.stale = false, m.restricted()
}

func (m *mixer) restricted() bool { return m.down != nil || m.runner.silenced > 0 || m.runner.masking }

func (m *mixer) alter() {
	if !m.owned {
		m.runner.Reserve(float64(len(m.Weight)))
		m.Weight, m.owned = slices.Clone(m.Weight), true
	}
	m.altered = true
}

// current returns the weights in force.
func (m *mixer) current() *simd.Links {
	if m.stale {
		m.alter()
		m.runner.Team.Each(m.restrictPhase)
		m.stale = false
	}
	return &m.Links
}

// hears reports whether anything crosses a link of some node at this sample.
func (m *mixer) hears(node, link int) bool {
	l := m.From[link]
	return l == node || !m.runner.silent[l] && (m.down == nil || !m.down[link])
}

// restrict gives each node the weight of the neighbours that it does not hear.
func (m *mixer) restrict(g Group) {
	for k := g.Lo; k < g.Hi; k++ {
		lost, self := 0.0, 0
		for link := m.Start[k]; link < m.Start[k+1]; link++ {
			if m.From[link] == k {
				self = link
			} else if !m.hears(k, link) {
				lost, m.Weight[link] = lost+m.Weight[link], 0
			}
		}
		m.Weight[self] += lost
		if m.runner.masking {
			m.leaveOutUninformed(k)
		}
	}
}

// leaveOutUninformed changes nothing for a node that hears no informed one.
func (m *mixer) leaveOutUninformed(node int) {
	informed := m.runner.informed
	from, weights := m.From[m.Start[node]:m.Start[node+1]], m.Weight[m.Start[node]:m.Start[node+1]]
	total, anyOther := 0.0, false
	for j, l := range from {
		if informed[l] {
			total += weights[j]
		} else if weights[j] != 0 {
			anyOther = true
		}
	}
	for j := 0; anyOther && total > 0 && j < len(from); j++ {
		if weights[j] /= total; !informed[from[j]] {
			weights[j] = 0
		}
	}
}

// linkNumbers is From for values that lie by link.
func (m *mixer) linkNumbers() []int {
	if m.byLink == nil {
		m.byLink = countTo(len(m.From))
	}
	return m.byLink
}

// usersFrom keeps users' code away from the indices that the kernels trust.
func (m *mixer) usersFrom() []int {
	if m.sources == nil {
		m.runner.Reserve(float64(len(m.From)))
		m.sources = slices.Clone(m.From)
	}
	return m.sources
}

// Neighbors returns whom a node listens to, and a copy of the weights in force, valid until the next call for that node.
func (r *Runner) Neighbors(node int) (from []int, weights []float64) {
	links := r.mix.current()
	if r.shownWeights == nil {
		r.shownWeights = r.values(len(links.Weight))
	}
	first, end := links.Start[node], links.Start[node+1]
	weights = r.shownWeights[first:end:end]
	copy(weights, links.Weight[first:end])
	return r.mix.usersFrom()[first:end:end], weights
}

// Silence keeps a node from sending for the rest of this sample.
func (r *Runner) Silence(node int) {
	if !r.silent[node] {
		r.silent[node] = true
		r.silenced++
		for _, m := range r.mixers {
			m.stale = true
		}
	}
}

// count notes that every node that is listened to, and not silent, sent so many numbers.
func (m *mixer) count(numbers int) {
	r, speakers := m.runner, m.rule.speakers
	for k := 0; r.silenced > 0 && k < r.Nodes; k++ {
		if r.silent[k] && m.rule.heard[k] {
			speakers--
		}
	}
	r.root.Sent += float64(speakers * numbers)
}
