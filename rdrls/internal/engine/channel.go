package engine

import "slices"

// Cargo is what a message holds.
type Cargo string

// The kinds of cargo.
const (
	Estimate    Cargo = "estimate"
	Regressor   Cargo = "regressor"
	Measurement Cargo = "measurement"
	Vector      Cargo = "vector"
	Number      Cargo = "number"
)

// Channel changes what crosses the links.
type Channel interface {
	// Begin comes before all nodes send one thing. The key is the same whenever they send that thing.
	Begin(sample int, cargo Cargo, key *float64)
	// Cross changes the values in place.
	Cross(link int, values []float64)
	// ChangesNumbers reports whether single numbers need to cross too.
	ChangesNumbers() bool
}

// Channel returns the runner's, which is nil if links deliver exactly.
func (r *Runner) Channel() Channel { return r.channel }

// ChangesNumbers reports whether a single number may arrive changed.
func (r *Runner) ChangesNumbers() bool { return r.channel != nil && r.channel.ChangesNumbers() }

// deliverNumbers sends one value from each node, and writes what arrives, or else 0, by link.
func (m *mixer) deliverNumbers(byLink, values []float64, cargo Cargo, key *float64) {
	r := m.runner
	changes, restricted := r.ChangesNumbers(), m.restricted()
	for link, l := range m.From {
		byLink[link] = values[l]
	}
	if changes {
		r.channel.Begin(r.Sample, cargo, key)
	}
	for k := 0; (changes || restricted) && k < r.Nodes; k++ {
		for link := m.Start[k]; link < m.Start[k+1]; link++ {
			if !m.hears(k, link) {
				byLink[link] = 0
			} else if changes && m.From[link] != k {
				r.channel.Cross(link, byLink[link:link+1:link+1])
			}
		}
	}
}

// SendNumbers sends one value from each node, and returns what each got from its neighbours, until the next call.
func (r *Runner) SendNumbers(values []float64) [][]float64 {
	m := r.mix
	if r.numbers == nil {
		r.numbers = r.values(len(m.From))
		for k := range r.Nodes {
			r.numbersByNode = append(r.numbersByNode, slices.Clip(r.numbers[m.Start[k]:m.Start[k+1]]))
		}
	}
	m.count(1)
	m.deliverNumbers(r.numbers, values, Number, &values[0])
	return r.numbersByNode
}

// combineNumbers is Combine over links that change numbers.
func (r *Runner) combineNumbers(out, values []float64, key *float64) {
	if r.blended == nil {
		r.blended = r.values(len(r.mix.From))
	}
	links := &r.mix.Links
	r.mix.deliverNumbers(r.blended, values, Number, key)
	for k := range r.Nodes {
		out[k] = Dot(links.Weight[links.Start[k]:links.Start[k+1]], r.blended[links.Start[k]:])
	}
}

// Post counts a message for one listener, and returns its link if it arrives.
func (r *Runner) Post(from, to, numbers int, bits float64) (link int, arrives bool) {
	place, linked := slices.BinarySearch(r.From[r.Start[to]:r.Start[to+1]], from)
	if link = r.Start[to] + place; !linked {
		Refuse("SendTo was given a message from node %d to node %d, which does not listen to it; take the sender from Neighbors(%d)", from, to, to)
	}
	if from == to || r.mix.rule.alone || r.silent[from] {
		return link, from == to
	}
	r.exchanged, r.ByHand = true, true
	r.root.Sent += float64(numbers)
	r.root.savedBits += bitsInNumber*float64(numbers) - bits
	return link, r.mix.hears(to, link)
}

// bitsInNumber is what a number costs unless its sender says otherwise.
const bitsInNumber = 64

// Bits counts the bits that all nodes have sent.
func (r *Runner) Bits() float64 { return bitsInNumber*r.Sent - r.savedBits }
