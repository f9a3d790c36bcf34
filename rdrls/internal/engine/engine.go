// Package engine runs one sample after another on a network. It holds the current
// sample, the RLS gains, the exchange over links and the workers. It knows no
// algorithm and no model: package rdrls fills in the samples and wraps the blocks.
package engine

import (
	"fmt"
	"slices"

	"github.com/rdrls/lab/internal/memory"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Graph lists whom each node hears: From[Start[k]:Start[k+1]], itself included, ascending.
// A link is an index into From.
type Graph struct{ Start, From []int }

// Engine is what the algorithms of one trial or filter share.
type Engine struct {
	Graph
	// Padded is Nodes rounded up to whole vectors.
	Nodes, Padded, Taps int
	// Complex data lie in rows as real and imaginary parts in turn.
	Complex bool
	Kernels *simd.Set
	Team    *Team

	Sample     int // from 1
	U          *Rows
	D, DImag   []float64
	Missing    []bool // a missing sample has u and d zero
	AnyMissing bool
	Down       []bool // by link; nil if links never fail
	// Upcoming holds U's data at the following samples, if a source that misses none knows them; see BatchLength.
	Upcoming [][]float64

	// MeasuredPower and InputPower are σ_d² and σ_u² of each node, or 0 while unknown.
	MeasuredPower, InputPower []float64
	// Learned lists the nodes whose powers became known just before this sample.
	Learned []int

	// LateStarts keeps a node out of its neighbours' sums until it has learnt something.
	LateStarts bool
	// Counted holds the nodes that enter the measures. Nil means all.
	Counted []int
	// OpenChannel is nil if links deliver exactly. Each runner opens its own.
	OpenChannel func() Channel

	// Events holds the first event of each kind.
	Events []Event
	// Bytes is how much memory has been handed out.
	Bytes float64

	gains  []*recursion
	layout *simd.GainLayout
	// hub is the network's engine, if this one is its centre; speaker is then the node being heard.
	hub     *Engine
	speaker int
}

// New returns an engine before its first sample. Call Team.Stop when done, if workers is over 1.
func New(graph Graph, taps int, isComplex bool, kernels *simd.Set, workers int) *Engine {
	nodes := len(graph.Start) - 1
	e := &Engine{Graph: graph, Nodes: nodes, Padded: kernels.Pad(nodes), Taps: taps, Complex: isComplex, Kernels: kernels, Missing: make([]bool, nodes)}
	e.layout = kernels.GainLayout(nodes, taps*e.Parts(), isComplex)
	e.U, e.D, e.MeasuredPower, e.InputPower = e.NewRows(taps), e.PerNode(), e.PerNode(), e.PerNode()
	if isComplex {
		e.DImag = e.PerNode()
	}
	e.Team = e.newTeam(workers)
	return e
}

// Advance readies the shared gains once U holds the next sample. The runners run after it.
func (e *Engine) Advance() {
	for _, g := range e.gains {
		g.advance()
	}
}

// Parts is how many numbers make a tap.
func (e *Engine) Parts() int {
	if e.Complex {
		return 2
	}
	return 1
}

// Rows holds one vector for each node, padded with zeros as the kernels need.
type Rows struct {
	Data []float64
	// Length is the count of numbers in a row without its padding, and Stride with it.
	Length, Stride int
}

// Row returns one vector without its padding.
func (r *Rows) Row(node int) []float64 {
	at := node * r.Stride
	return r.Data[at : at+r.Length : at+r.Length]
}

// Of returns the rows of a group, padding included.
func (r *Rows) Of(g Group) []float64 { return r.Data[g.Lo*r.Stride : g.Hi*r.Stride] }

// Clone returns copies of the first rows.
func (r *Rows) Clone(nodes int) [][]float64 {
	all := make([][]float64, nodes)
	for k := range all {
		all[k] = slices.Clone(r.Row(k))
	}
	return all
}

// NewRows returns a zero vector of so many taps for each node.
func (e *Engine) NewRows(taps int) *Rows { return e.newRows(e.layout.Pad(e.Nodes), taps*e.Parts()) }

// NewRealRows is NewRows with one number for each tap, even for complex data.
func (e *Engine) NewRealRows(taps int) *Rows { return e.newRows(e.layout.Pad(e.Nodes), taps) }

func (e *Engine) newRows(count, length int) *Rows {
	stride := simd.Stride(length)
	e.Reserve(float64(count) * float64(stride))
	return &Rows{simd.Aligned(count * stride), length, stride}
}

// PerNode returns a zero for each padded node.
func (e *Engine) PerNode() []float64 { return e.values(e.Padded) }

func (e *Engine) values(count int) []float64 {
	e.Reserve(float64(count))
	return simd.Aligned(count)
}

// Reserve counts values that are about to be made, and refuses what memory cannot hold.
func (e *Engine) Reserve(values float64) {
	const alwaysFits = 1 << 20
	if e.hub != nil {
		e.hub.Reserve(values)
	} else if e.Bytes += 8 * values; e.Bytes > alwaysFits {
		if err := memory.Check(e.Bytes); err != nil {
			panic(&Refusal{err})
		}
	}
}

// Mean averages one value for each node over the nodes that are counted.
func (e *Engine) Mean(values []float64) float64 { return MeanOf(values[:e.Nodes], e.Counted) }

// EventKind is something that a guard did.
type EventKind int

// What the guards do.
const (
	GainRestarted EventKind = iota
	GainHeld
	CorrelationRestarted
	CorrelationSingular
)

// Event is where a guard first acted.
type Event struct {
	Kind         EventKind
	Node, Sample int
}

// note is not for use inside a team's phase.
func (e *Engine) note(kind EventKind, node int) {
	if e.hub != nil {
		e.hub.note(kind, e.speaker)
	} else if !slices.ContainsFunc(e.Events, func(v Event) bool { return v.Kind == kind }) {
		e.Events = append(e.Events, Event{kind, node, e.Sample})
	}
}

// Refusal is what a block panics with when it cannot do what it was asked.
// Blocks return no errors, so that an algorithm reads like its equations.
type Refusal struct{ error }

// Unwrap returns the reason.
func (r *Refusal) Unwrap() error { return r.error }

// Refuse stops the algorithm that is running or being built.
func Refuse(format string, values ...any) { panic(&Refusal{fmt.Errorf(format, values...)}) }
