package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// delivery is vectors as they arrived: that of a link is the row from[link].
type delivery struct {
	rows *Rows
	from []int
}

// deliver sends each node's row to those who listen. Only imperfect links need the store, which it makes.
func (m *mixer) deliver(sent *Rows, store **Rows, cargo Cargo) delivery {
	r := m.runner
	if r.channel == nil || m.rule.alone {
		return delivery{sent, m.From}
	}
	if *store == nil {
		*store = r.newRows(len(m.From), sent.Length)
	}
	r.channel.Begin(r.Sample, cargo, &(*store).Data[0])
	for k := range r.Nodes {
		for link := m.Start[k]; link < m.Start[k+1]; link++ {
			row := (*store).Row(link)
			if copy(row, sent.Row(m.From[link])); m.From[link] != k && m.hears(k, link) {
				r.channel.Cross(link, row)
			}
		}
	}
	return delivery{*store, m.linkNumbers()}
}

// Inbox holds what the nodes last sent of one set of vectors.
type Inbox struct {
	delivery
	runner      *Runner
	sent, store *Rows
	// At is the sample of the last Send.
	At int
}

// NewInbox returns an inbox for rows like these.
func (r *Runner) NewInbox(like *Rows) *Inbox {
	in := &Inbox{runner: r, sent: r.NewRealRows(like.Length)}
	if like == r.Psi {
		r.psiInbox = in
	}
	return in
}

// Send delivers a copy of the rows, so that they may change afterwards.
func (in *Inbox) Send(rows *Rows) {
	r := in.runner
	if r.ByHand = true; rows == r.Psi {
		r.holdMissing(r.exchanged || r.sendsLast)
	}
	copy(in.sent.Data, rows.Data)
	cargo := Vector
	switch rows {
	case r.U:
		cargo = Regressor
	case r.Psi, r.W:
		cargo = Estimate
	}
	in.delivery, in.At, r.exchanged = r.mix.deliver(in.sent, &in.store, cargo), r.Sample, true
	r.mix.count(rows.Length)
}

// From returns what a node got from its j-th neighbour, or nil if nothing came.
func (in *Inbox) From(node, j int) []float64 {
	m := in.runner.mix
	link := m.Start[node] + j
	if j < 0 || link >= m.Start[node+1] {
		Refuse("Inbox was asked for place %d among the %d neighbours of node %d; give the place in the list from Neighbors, not the neighbour's number", j, m.Start[node+1]-m.Start[node], node+1)
	}
	if !m.hears(node, link) {
		return nil
	}
	return in.rows.Row(in.from[link])
}

// SendValues counts one number from each node.
func (r *Runner) SendValues() { r.mix.count(1) }

// Combine sets out to the weighted sums of one value for each node. They may be the same slice.
// It returns the values as they were, or nil if it has seen that all are finite.
func (r *Runner) Combine(out, values []float64) (unchecked []float64) {
	key := &values[0]
	if key == &out[0] {
		values = r.spare[:copy(r.spare, values)]
	}
	r.mix.count(1)
	switch r.mix.current(); {
	case r.ChangesNumbers():
		r.combineNumbers(out, values, key)
	case r.oneMean():
		Fill(out, Sum(values)/float64(r.Nodes))
	case r.combineDensely(out, values):
		return nil
	default:
		r.args.out, r.args.values = out, values
		r.each((*Runner).blendPhase)
	}
	return values
}

// combineDensely gives the bits of blendPhase. It fails if a value is not finite, which would spread through the zeros.
func (r *Runner) combineDensely(out, values []float64) bool {
	m := r.mix
	if m.sums == nil || !r.asRuled() {
		return false
	}
	if len(out) == len(m.sums) {
		r.Kernels.Mix(out, m.rule.dense, values)
	} else {
		r.Kernels.Mix(m.sums, m.rule.dense, values)
		copy(out, m.sums)
	}
	return math.Abs(out[0]) <= math.MaxFloat64
}

func (r *Runner) blendPhase(g Group) {
	r.Kernels.Blend(r.args.out, r.args.values, &r.mix.Links, g.Lo, g.Hi)
}

func (r *Runner) asRuled() bool { return !r.mix.altered && r.Nu == 0 }
func (r *Runner) oneMean() bool { return r.mix.rule.alike && r.asRuled() }

// CombineRows sets out to the weighted sums of what the inbox holds.
func (r *Runner) CombineRows(out *Rows, in *Inbox) {
	r.arrived, r.psiCombined = in.delivery, r.psiCombined || out == r.Psi
	r.combineArrived(out)
}

func (r *Runner) combineArrived(out *Rows) {
	links := r.mix.current()
	r.weighted.Start, r.weighted.From, r.weighted.Weight = links.Start, r.arrived.from, links.Weight
	r.args.to = out
	switch {
	case r.Trim > 0:
		r.trim(out)
	case r.oneMean() && r.channel == nil:
		r.combinePhase(Group{Hi: 1})
		for done := out.Stride; done < r.Nodes*out.Stride; done *= 2 {
			copy(out.Data[done:r.Nodes*out.Stride], out.Data[:done])
		}
	case r.aim != nil && out == r.W:
		r.Kernels.MeasuredCombine(out.Data, r.arrived.rows.Data, r.aim, &r.squares, &r.weighted)
		r.measured = true
	default:
		r.each((*Runner).combinePhase)
	}
}

func (r *Runner) combinePhase(g Group) {
	r.Kernels.Combine(r.args.to.Data, r.arrived.rows.Data, &r.weighted, g.Lo, g.Hi, r.args.to.Stride)
}

// CombineEstimates turns ψ into the next w. If shared is not nil, only the taps that it marks travel.
func (r *Runner) CombineEstimates(shared []bool) {
	r.Combined = true
	if r.Order == Incremental {
		return // the round has passed the estimate on
	}
	r.Adapted()
	r.holdMissing(r.psiCombined)
	sent, inbox := r.Psi, r.psiInbox
	if r.Order == Consensus {
		sent, inbox = r.W, nil
	}
	if inbox != nil && inbox.At == r.Sample && slices.Equal(inbox.sent.Data, sent.Data) {
		r.arrived = inbox.delivery // the algorithm has looked at these very messages
	} else {
		r.arrived = r.mix.deliver(sent, &r.store, Estimate)
		r.mix.count(r.Parts() * marked(shared, r.Taps))
	}
	if r.Nu > 0 {
		r.each((*Runner).learnPhase)
		r.mix.altered = true
		r.mix.reset()
	}
	if r.measured = false; r.Order == Consensus {
		r.combineArrived(r.next)
		r.each((*Runner).consensusPhase)
	} else {
		r.combineArrived(r.W)
	}
	if shared != nil {
		r.keepOwn(shared)
		r.measured = false
	}
	r.adapted, r.combinedNow, r.exchanged = false, true, true
}

func marked(flags []bool, count int) int {
	for _, flag := range flags {
		if !flag {
			count--
		}
	}
	return count
}

func (r *Runner) consensusPhase(g Group) {
	floats.SubTo(r.W.Of(g), r.Psi.Of(g), r.W.Of(g))
	for k := g.Lo; r.masking && k < g.Hi; k++ {
		if !r.informed[k] && r.hearsInformed(k) {
			clear(r.W.Row(k)) // its step began from nothing, and does not belong on top of the others' estimate
		}
	}
	floats.Add(r.W.Of(g), r.next.Of(g))
}

func (r *Runner) keepOwn(shared []bool) {
	parts := r.Parts()
	for k := range r.Nodes {
		if r.masking && !r.informed[k] {
			continue // its own taps hold nothing
		}
		w := r.W.Row(k)
		for j, own := range r.Psi.Row(k) {
			if !shared[j/parts] {
				w[j] = own
			}
		}
	}
}
