package rdrls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// stepper is one algorithm's part in a sample. Its functions run in this order,
// each finishing on all nodes before the next begins. Only adapt is required.
// A function that takes a span writes to that span's nodes alone.
type stepper struct {
	// prepare runs once, before the errors are known.
	prepare func()
	// inspect sees the errors, and leaves what neighbours will read in adapt.
	inspect func(span)
	// adapt writes the intermediate estimates psi from w and e.
	adapt func(span)
	// exchange runs once, and may read and write any node.
	exchange func()
	// share combines whatever travels with the estimates.
	share func(span)

	// serial keeps adapt to one goroutine.
	serial bool
	// links, if set, combine the estimates in place of the rule's weights.
	links *kernel.Links
	// bound is set by algorithms that bound their steps.
	bound *bound
}

// runner is one algorithm running on an engine.
type runner struct {
	*engine
	stepper
	mix         *mixer
	cooperation Cooperation

	w, psi, next rows // next serves consensus
	e            []float64
	// after, if set, sees each span's new estimates while they are still in its core's cache.
	after func(s span, estimates rows)

	// The phases are bound once, so that a step allocates nothing.
	errorPhase, adaptPhase, combinePhase func(span)
}

// newRunner takes the rule's weights as linkWeights returns them, and never changes them.
func newRunner(e *engine, update Update, weights []float64) *runner {
	r := &runner{engine: e, cooperation: update.cooperation, w: e.newRows(), psi: e.newRows(), e: e.perNode()}
	r.mix = newMixer(e, update.rule, weights)
	r.stepper = update.build(r)
	if r.links == nil {
		r.links = &r.mix.Links
		if _, alone := update.rule.(NoCooperation); alone {
			r.links = selfLinks(e.nodes)
		}
	}
	if r.cooperation == Consensus {
		r.next = e.newRows()
	}
	r.errorPhase, r.adaptPhase, r.combinePhase = r.findErrors, r.adapt, r.combine
	if r.inspect == nil {
		r.errorPhase = nil
		r.adaptPhase = func(s span) {
			r.findErrors(s)
			r.adapt(s)
		}
	}
	return r
}

// selfLinks are the weights of no cooperation, without the zeros.
func selfLinks(nodes int) *kernel.Links {
	numbers := make([]int, nodes+1)
	for k := range numbers {
		numbers[k] = k
	}
	return &kernel.Links{Start: numbers, From: numbers[:nodes], Weight: slices.Repeat([]float64{1}, nodes)}
}

// estimates are the nodes' results after a step. Combine-then-adapt is the
// adapt-then-combine recursion seen half a step earlier.
func (r *runner) estimates() rows {
	if r.cooperation == CombineThenAdapt || r.cooperation == Incremental {
		return r.psi
	}
	return r.w
}

func (r *runner) step() {
	if r.prepare != nil {
		r.prepare()
	}
	if r.cooperation == Incremental {
		r.passRound()
		return
	}
	if r.errorPhase != nil {
		r.team.each(r.errorPhase)
	}
	if r.serial {
		r.team.inTurn(r.adaptPhase)
	} else {
		r.team.each(r.adaptPhase)
	}
	if r.exchange != nil {
		r.exchange()
	}
	r.team.each(r.combinePhase)
	if r.cooperation == Consensus {
		r.w, r.next = r.next, r.w
	}
}

func (r *runner) findErrors(s span) {
	r.mix.dropFailedLinks(s)
	r.kernels.Residuals(r.e[s.lo:s.hi], r.d[s.lo:], r.u.of(s), r.w.of(s), r.stride)
	if r.inspect != nil {
		r.inspect(s)
	}
}

func (r *runner) combine(s span) {
	estimates := r.estimates()
	if r.cooperation == Consensus {
		estimates = r.next
		r.kernels.Combine(r.next.data, r.w.data, r.links, s.lo, s.hi, r.stride)
		floats.Sub(r.psi.of(s), r.w.of(s))
		floats.Add(r.next.of(s), r.psi.of(s))
	} else {
		r.mix.learn(s, r.w, r.psi)
		r.kernels.Combine(r.w.data, r.psi.data, r.links, s.lo, s.hi, r.stride)
	}
	if r.share != nil {
		r.share(s)
	}
	if r.after != nil {
		r.after(s, estimates)
	}
}

func (r *runner) passRound() {
	for k := range r.nodes {
		copy(r.w.row(k), r.psi.row((k+r.nodes-1)%r.nodes))
		r.adaptPhase(span{lo: k, hi: k + 1})
	}
	if r.after != nil {
		r.after(span{hi: r.nodes}, r.psi)
	}
}

// stepAlong sets psi = w + size·direction on a span.
func (r *runner) stepAlong(s span, direction, size []float64) {
	r.kernels.Step(r.psi.of(s), r.w.of(s), direction[s.lo*r.stride:], size[s.lo:s.hi], r.stride)
}

// wildestNode is where a divergence began: the node whose own step went furthest, before combining spread it.
func (r *runner) wildestNode() (node int) {
	furthest := 0.0
	for k := range r.nodes {
		size := dot(r.psi.row(k), r.psi.row(k))
		if math.IsNaN(size) {
			return k
		}
		if size > furthest {
			node, furthest = k, size
		}
	}
	return node
}
