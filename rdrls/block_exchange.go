package rdrls

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// The blocks that pass something between nodes. They use the links and the weights in
// force at this sample, and count what is sent.

func (net *State) overLinks(block string) {
	net.inStep(block)
	net.atAllNodes(block)
}

// CombineEstimates turns ψ into the next w, by the cooperation and the rule in force:
// w ← combine(ψ) for adapt-then-combine. The adaptive rule finds its new weights here.
func (net *State) CombineEstimates() {
	net.inStep("CombineEstimates")
	net.checkViews()
	net.runner.CombineEstimates(nil)
}

// CombineTaps is [State.CombineEstimates] for some taps only, counted from 0. A node keeps its own ψ for the rest.
func (net *State) CombineTaps(taps []int) {
	net.overLinks("CombineTaps")
	r := net.runner
	if r.Nu > 0 {
		engine.Refuse("the adaptive rule does not apply: it compares whole estimates, and this algorithm sends only some taps; use a fixed rule")
	}
	if net.sharedTaps == nil {
		net.sharedTaps = make([]bool, r.Taps)
	}
	clear(net.sharedTaps)
	for _, tap := range taps {
		if tap < 0 || tap >= r.Taps {
			net.refuseTap("CombineTaps", tap)
		}
		net.sharedTaps[tap] = true
	}
	net.checkViews()
	r.CombineEstimates(net.sharedTaps)
}

// Combine sets out[k] = Σ c(l,k)·values[l] over the neighbours l of each node k. The two may be the same slice.
func (net *State) Combine(out, values []float64) {
	net.overLinks("Combine")
	net.checkByNode("Combine", out)
	net.checkByNode("Combine", values)
	if unchecked := net.runner.Combine(out, values); unchecked != nil {
		net.checkNumbers("a value given to Combine", unchecked, 1)
	}
}

// CombineVectors is [State.Combine] for a vector at each node.
func (net *State) CombineVectors(out, vectors *Vectors) {
	inbox := net.send("CombineVectors", vectors)
	net.runner.CombineRows(net.write("CombineVectors", out, net.read("CombineVectors", vectors, nil)), inbox.inbox)
}

// Neighbors returns the nodes that a node listens to, itself included, and the weights c(l,k) in force.
// The weight is 0 where nothing arrives at this sample. Changing the weights here has no effect; see [State.Reweigh].
func (net *State) Neighbors(node int) (from []int, weights []float64) {
	net.overLinks("Neighbors")
	net.checkNode("Neighbors", node)
	from, weights = net.runner.Neighbors(node)
	return from, lent(net, "Neighbors", weights)
}

// Reweigh lets choose change the weights of each node in place, for the rest of this sample. They come as
// from [State.Neighbors], and are then rescaled to sum to 1. A link over which nothing arrives keeps the
// weight 0, and a node whose weights sum to 0 keeps its own values.
func (net *State) Reweigh(choose func(node int, from []int, weights []float64)) {
	if net.mayReweigh("Reweigh"); net.lendsCopy("Reweigh") {
		net.reweighCopies(choose)
	} else {
		net.runner.Reweigh(choose)
	}
}

func (net *State) mayReweigh(block string) {
	if net.overLinks(block); net.runner.Nu > 0 {
		engine.Refuse("the adaptive rule does not apply: this algorithm chooses its own weights at each sample; use a fixed rule")
	}
}

// Trust passes one value from each node to its neighbours, and multiplies the weight that they give the node by it: 1 keeps
// the node, and 0 leaves it out. The weights are then rescaled as by [State.Reweigh]. kept[k] is set to their sum at node k before that.
func (net *State) Trust(kept, values []float64) {
	net.mayReweigh("Trust")
	net.checkByNode("Trust", kept)
	net.checkByNode("Trust", values)
	if &kept[0] == &values[0] {
		engine.Refuse("Trust was given the same slice twice; make another for its result with PerNode")
	}
	net.runner.Trust(kept, values)
}

// Silence keeps a node from sending anything for the rest of this sample. It still listens.
// Its neighbours keep its weight for themselves, as when a link fails.
func (net *State) Silence(node int) {
	net.overLinks("Silence")
	net.checkNode("Silence", node)
	net.runner.Silence(node)
}

// SendValues counts one number from each node as sent. Call it where a node
// reads values[l] of its neighbours l itself. Prefer [State.SendNumbers], which also suits links that change numbers.
func (net *State) SendValues(values []float64) {
	net.overLinks("SendValues")
	net.checkByNode("SendValues", values)
	if net.runner.ChangesNumbers() {
		engine.Refuse("the link changes single numbers, which SendValues cannot show; read what arrives from SendNumbers")
	}
	if net.checkNumbers("a value given to SendValues", values, 1); net.probe != nil {
		net.probe.sendsValues = true
	}
	net.runner.SendValues()
}

// SendNumbers passes one value from each node to its neighbours. Until the next call, arrived[k][j] is what
// node k got from the neighbour at place j in the list from [State.Neighbors], or 0 if nothing came.
func (net *State) SendNumbers(values []float64) (arrived [][]float64) {
	net.overLinks("SendNumbers")
	net.checkByNode("SendNumbers", values)
	net.checkNumbers("a value given to SendNumbers", values, 1)
	if arrived = net.runner.SendNumbers(values); net.lendsCopy("SendNumbers") {
		arrived = slices.Clone(arrived)
		for k := range arrived {
			arrived[k] = slices.Clone(arrived[k])
		}
	}
	return arrived
}

// SendTo passes a message from one node to one of those that listen to it, and counts its values and its bits.
// It returns the message as it arrived, which is valid until the next call, and false if nothing came.
// A node's message to itself is exact and free.
func (net *State) SendTo(from, to int, message Message) (arrived Message, ok bool) {
	net.overLinks("SendTo")
	net.checkNode("SendTo", from)
	net.checkNode("SendTo", to)
	r, m := net.runner, message
	if m.Taps != nil && len(m.Taps)*r.Parts() != len(m.Values) || !(m.Bits >= 0 && m.Bits <= math.MaxFloat64) {
		engine.Refuse("SendTo was given %d values for %d taps, in %v bits; give a tap for each value or nil, and bits that are finite and not negative", len(m.Values), len(m.Taps), m.Bits)
	}
	m.Bits = cmp.Or(m.Bits, float64(64*len(m.Values)+len(m.Taps)*bits.Len(uint(r.Taps-1))))
	if slices.ContainsFunc(m.Values, math.IsNaN) {
		net.noteNaN("a value given to SendTo", from)
	}
	link, ok := r.Post(from, to, len(m.Values), m.Bits)
	if !ok {
		return Message{}, false
	}
	m.Kind, m.Sample = cmp.Or(m.Kind, VectorMessage), r.Sample
	if net.lendsCopy("SendTo") {
		net.posted = Message{}
	}
	m.Values = append(net.posted.Values[:0], m.Values...)
	if net.posted.Values = m.Values; m.Taps != nil {
		m.Taps = append(net.posted.Taps[:0], m.Taps...)
		net.posted.Taps = m.Taps
	}
	if c, imperfect := r.Channel().(poster); imperfect && from != to {
		m = c.post(link, m)
	}
	return m, true
}

// poster is a channel that carries a message for one neighbour.
type poster interface {
	post(link int, m Message) Message
}

// Inbox holds the vectors that each node got from its neighbours.
type Inbox struct {
	net   *State
	inbox *engine.Inbox
}

// Send passes each node's vector to its neighbours, so that you can read each as it arrived.
// If you send ψ and then combine it unchanged, that counts as one message.
func (net *State) Send(vectors *Vectors) *Inbox { return net.send("Send", vectors) }

func (net *State) send(block string, v *Vectors) *Inbox {
	net.overLinks(block)
	rows := net.read(block, v, nil)
	if v.inbox == nil || v.inbox.net != net {
		v.inbox = &Inbox{net, net.runner.NewInbox(rows)}
	}
	v.inbox.inbox.Send(rows)
	net.checkNumbers("a vector that is sent", rows.Data[:net.nodes*rows.Stride], rows.Stride)
	return v.inbox
}

// Row returns what a node got from the neighbour at place j in the list from [State.Neighbors],
// or nil if nothing arrived. Do not change it. It is for real data.
func (in *Inbox) Row(node, j int) []float64 {
	in.net.onRealData("Inbox.Row")
	return in.row(node, j)
}

// ComplexRow is [Inbox.Row] for complex data.
func (in *Inbox) ComplexRow(node, j int) []complex128 {
	in.net.onComplexData("Inbox.ComplexRow")
	return simd.Complex(in.row(node, j))
}

func (in *Inbox) row(node, j int) []float64 {
	if in.net.checkNode("Inbox", node); in.inbox.At != in.net.runner.Sample {
		engine.Refuse("an Inbox from sample %d is read later; copy what you want to keep into Vectors of your own", in.inbox.At)
	}
	return lent(in.net, "Inbox.Row", in.inbox.From(node, j))
}

// SharedSamples gives each node the samples of its neighbours, its own included, each with a weight.
// A node then adapts even when its own sample is missing. It is for real data.
type SharedSamples struct {
	net         *State
	samples     *engine.SharedSamples
	u, gradient *Vectors
}

// SharedSamples makes the nodes send their samples. The weights come from a fixed
// rule, or if that is nil they are those in force for the estimates.
func (net *State) SharedSamples(rule Rule) *SharedSamples {
	net.inSetUp("SharedSamples")
	net.atAllNodes("SharedSamples")
	net.onRealData("SharedSamples")
	var weights *engine.Weights
	if rule != nil && !net.runner.AtCentre() {
		config, err := net.site.configure(AdaptThenCombine, rule)
		if demand(err); config.Nu > 0 || config.Trim > 0 {
			engine.Refuse("the rule %s looks at estimates, so it cannot weigh samples; use a fixed rule", ruleKinds.nameOf(rule))
		}
		weights = config.Weights
	}
	samples := net.runner.NewSharedSamples(weights)
	return &SharedSamples{net, samples, &Vectors{net: net, rows: samples.U}, net.Vectors(net.Taps())}
}

// Gradient returns Σ weight·u_l·(d_l − u_lᵀw) of every node: each sample judged against the node's own w.
func (s *SharedSamples) Gradient() *Vectors {
	s.net.inStep("Gradient")
	s.samples.Gradient(s.gradient.rows)
	return s.gradient
}

// Turns returns the most samples that any node has to take.
func (s *SharedSamples) Turns() int { return s.samples.Turns }

// Turn gives every node the sample of the neighbour at that place in its list, counted from 0.
// A node with no sample there gets zeros. The next turn overwrites all three.
func (s *SharedSamples) Turn(turn int) (u *Vectors, d, weight []float64) {
	if s.net.inStep("Turn"); turn < 0 || turn >= s.samples.Turns {
		engine.Refuse("Turn was given %d; the turns are 0 to %d", turn, s.samples.Turns-1)
	}
	s.samples.Turn(turn)
	nodes := s.net.runner.Nodes
	return s.u, lent(s.net, "Turn", s.samples.D[:nodes:nodes]), lent(s.net, "Turn", s.samples.Weight[:nodes:nodes])
}
