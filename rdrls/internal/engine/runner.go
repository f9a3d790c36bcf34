package engine

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Order is how nodes cooperate.
type Order int

// The orders. Combine-then-adapt is the adapt-then-combine recursion seen half a step earlier.
const (
	AdaptThenCombine Order = iota
	CombineThenAdapt
	Consensus
	Incremental
)

// Config is how one algorithm's nodes work together.
type Config struct {
	Order   Order
	Weights *Weights
	// Nu is that of the adaptive rule, and Trim that of the trimmed mean. Both are 0 for fixed weights.
	Nu   float64
	Trim int
}

// Runner is one algorithm running on an engine.
type Runner struct {
	*Engine
	Config
	// Step is the algorithm's work in a sample, which follows the functions in Before.
	Step   func()
	Before []func()

	// W holds the estimates, and E their errors at the start of this sample.
	W, Psi   *Rows
	E, EImag []float64
	// Sent counts the numbers that all nodes have sent.
	Sent float64
	// Combined says that the estimates have gone through the cooperation and the rule at some sample.
	Combined bool
	// ByHand says that the algorithm has sent vectors itself at some sample, and so may combine them itself.
	ByHand bool
	// Borrows says that a node may adapt without a sample of its own.
	Borrows bool
	// Norms, if set, is a gain that finds ‖u‖² anyway.
	Norms *Gain

	// aim, if set, is what combining measures the estimates against. measured says that squares holds the result for them as they stand.
	aim      []float64
	squares  [simd.ShortRow]float64
	measured bool

	root     *Runner   // the outermost, which gathers Sent
	inner    []*Runner // parts and centres
	everyone simd.Links
	after    []func()

	// adapted says that Psi is in use, and combinedNow and exchanged what this sample has done.
	adapted, combinedNow, exchanged bool
	// psiCombined says that this sample has put a combination in Psi, and sendsLast that ψ was final when it was last sent.
	psiCombined, sendsLast bool
	norms                  []float64
	normsAt                int

	mix          *mixer
	mixers       []*mixer
	shownWeights []float64
	spread       []float64 // the adaptive rule's γ, by link
	silent       []bool
	silenced     int

	channel     Channel
	savedBits   float64 // by messages that cost less than their numbers would
	arrived     delivery
	weighted    simd.Links
	store, next *Rows
	psiInbox    *Inbox

	informed   []bool
	informedAt []int // the sample, if it was by adapting
	uninformed int
	masking    bool
	listening  []int

	// numbers and blended hold single values as they arrived, by link.
	numbers, blended []float64
	numbersByNode    [][]float64

	spare, sorting []float64
	// A phase takes its arguments from args, so that a sample allocates nothing.
	args struct {
		to, from, direction *Rows
		out, values         []float64
	}
	phase    func(*Runner, Group)
	runPhase func(Group)
}

// NewRunner returns a runner whose estimates are zero, and which still needs its Step.
func (e *Engine) NewRunner(config Config) *Runner {
	r := &Runner{Engine: e, Config: config, W: e.NewRows(e.Taps), Psi: e.NewRows(e.Taps), E: e.PerNode(), spare: e.values(e.Padded + 4), silent: make([]bool, e.Nodes)}
	r.root, r.mix = r, r.newMixer(config.Weights)
	r.runPhase = func(g Group) { r.phase(r, g) }
	if e.Complex {
		r.EImag = e.PerNode()
	}
	if config.Order == Consensus {
		r.next = e.NewRows(e.Taps)
	}
	if config.Nu > 0 {
		r.spread, r.mix.intact = e.values(len(r.mix.intact)), slices.Clone(r.mix.intact)
		r.mix.alter()
	}
	if e.LateStarts {
		r.informed, r.uninformed, r.listening = make([]bool, e.Nodes), e.Nodes, make([]int, 0, e.Nodes)
		r.informedAt = make([]int, e.Nodes)
	}
	if e.OpenChannel != nil {
		r.channel = e.OpenChannel()
	}
	return r
}

// NewPart returns a runner that takes each sample before r's step does, and whose messages count as r's.
func (r *Runner) NewPart(config Config) *Runner {
	part := r.NewRunner(config)
	part.root, part.channel = r.root, r.channel // its messages are further ones, with noise of their own
	r.inner, r.Before, r.Borrows, r.Combined = append(r.inner, part), append(r.Before, part.Run), true, true
	return part
}

// SetEstimates gives each node the estimate that of returns for it.
func (r *Runner) SetEstimates(of func(node int) []float64) {
	for k := range r.Nodes {
		copy(r.W.Row(k), of(k))
		copy(r.Psi.Row(k), of(k))
	}
	for _, inner := range r.inner {
		inner.SetEstimates(of)
	}
}

// Estimates are the nodes' results after a sample.
func (r *Runner) Estimates() *Rows {
	if r.Order == CombineThenAdapt || r.Order == Incremental {
		return r.Psi
	}
	return r.W
}

// AimAt names the one row that all nodes should find, so that combining can measure the estimates while it has them at hand.
// Whether it does depends on the sizes and the algorithm alone, since it changes the rounding of Deviation.
func (r *Runner) AimAt(row []float64) {
	if len(row) <= simd.ShortRow && r.Nodes*r.U.Length < 2*minTeamWork && r.Order == AdaptThenCombine && r.Counted == nil && !r.Complex {
		r.aim = row
	}
}

// Deviation returns the nodes' mean of ‖w − aim‖² after a sample, if that is known.
func (r *Runner) Deviation() (mean float64, known bool) {
	return Sum(r.squares[:len(r.aim)]) / float64(r.Nodes), r.measured
}

// Run takes the engine's current sample.
func (r *Runner) Run() {
	r.adapted, r.combinedNow, r.exchanged, r.psiCombined, r.measured = false, false, false, false, false
	if r.silenced > 0 {
		clear(r.silent)
		r.silenced = 0
	}
	if r.uninformed > 0 && r.Order != Consensus {
		r.informAdapting()
	}
	for _, m := range r.mixers {
		m.reset()
	}
	switch {
	case r.Order == Incremental:
	case r.Team.Size() == 1 && !r.Complex:
		r.Kernels.Residuals(r.E[:r.Nodes], r.D, r.U.Data, r.W.Data, r.W.Stride)
	default:
		r.each((*Runner).errorPhase)
	}
	for _, before := range r.Before {
		before()
	}
	r.Step()
	if r.Order != Incremental && (r.adapted || !r.combinedNow) {
		r.Adapted()
		r.holdMissing(r.ByHand)
		if in := r.psiInbox; in != nil && in.At == r.Sample {
			r.sendsLast = slices.Equal(in.sent.Data, r.Psi.Data)
		}
		copy(r.W.Data, r.Psi.Data)
		r.measured = false
	}
	if r.masking && r.exchanged {
		r.informListening()
	}
	if r.uninformed > 0 && r.Order == Consensus { // it sends the estimates from before the step
		r.informAdapting()
	}
	for _, after := range r.after {
		after()
	}
}

func (r *Runner) each(phase func(*Runner, Group)) {
	if groups := r.Team.groups; len(groups) == 1 {
		phase(r, groups[0])
		return
	}
	r.phase = phase
	r.Team.Each(r.runPhase)
}

func (r *Runner) errorPhase(g Group) {
	if !r.Complex {
		r.Kernels.Residuals(r.E[g.Lo:g.Hi], r.D[g.Lo:], r.U.Of(g), r.W.Of(g), r.W.Stride)
		return
	}
	for k := g.Lo; k < g.Hi; k++ {
		y := Predict(r.W.Row(k), r.U.Row(k))
		r.E[k], r.EImag[k] = r.D[k]-real(y), r.DImag[k]-imag(y)
	}
}

// Predict is wᴴu for complex rows.
func Predict(w, u []float64) complex128 {
	var rr, ii, ri, ir float64
	x := simd.Complex(u[:len(w)])
	for j, c := range simd.Complex(w) {
		rr, ii, ri, ir = rr+real(c)*real(x[j]), ii+imag(c)*imag(x[j]), ri+real(c)*imag(x[j]), ir+imag(c)*real(x[j])
	}
	return complex(rr+ii, ri-ir)
}

// SquaredNorms returns ‖u‖² of each node, which the caller must not change.
func (r *Runner) SquaredNorms() []float64 {
	if r.Norms != nil {
		return r.Norms.InputNorms
	}
	if r.norms == nil {
		r.norms = r.PerNode()[:r.Nodes]
	}
	if r.normsAt != r.Sample {
		r.normsAt = r.Sample
		r.Dots(r.norms, r.U, r.U)
	}
	return r.norms
}

// WildestNode is where a divergence began: the node whose own step went furthest, before combining spread it.
func (r *Runner) WildestNode() (node int) {
	furthest := 0.0
	for k := range r.Nodes {
		size := Dot(r.Psi.Row(k), r.Psi.Row(k))
		if math.IsNaN(size) {
			return k
		}
		if size > furthest {
			node, furthest = k, size
		}
	}
	return node
}
