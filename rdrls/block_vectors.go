package rdrls

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Vectors holds one vector for each node. Its methods work on all nodes at once,
// which is several times quicker than a loop over [Vectors.Row].
type Vectors struct {
	net  *State
	rows *engine.Rows
	// A view shows rows that others rely on. Its own rows are then a copy for Row to hand out, if shown is set.
	source func() *engine.Rows
	name   string
	shown  bool
	inbox  *Inbox
}

// Vectors makes a zero vector of some length for each node. A length of M·M holds a matrix.
func (net *State) Vectors(length int) *Vectors {
	net.inSetUp("Vectors")
	demand(param.Check("the length given to Vectors", float64(length), "[1,1e10]"))
	return &Vectors{net: net, rows: net.runner.NewRows(length)}
}

func (net *State) view(name string, source func() *engine.Rows) *Vectors {
	return &Vectors{net: net, name: name, source: source}
}

// checkViews ends the use of the views' copies, and refuses a change to one, which would otherwise be lost.
func (net *State) checkViews() {
	if len(net.views) > 0 {
		net.closeViews()
	}
}

func (net *State) closeViews() {
	for _, v := range net.views {
		if !slices.EqualFunc(v.rows.Data, v.source().Data, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			v.refuseChange()
		}
		v.shown = false
	}
	net.views = net.views[:0]
}

func (v *Vectors) refuseChange() {
	engine.Refuse("it changes %s, which can only be read; change Adapted, or a copy in Vectors of your own", v.name)
}

// read returns the rows of v, which must be as long as those of like, unless that is nil.
func (net *State) read(block string, v *Vectors, like *engine.Rows) (rows *engine.Rows) {
	switch {
	case v == nil || v.net == nil || v.net.root != net.root:
		refuseForeign(block)
	case v.source != nil:
		net.inStep(block)
		rows = v.source()
	case v == v.net.adapted:
		net.inStep(block)
		rows = v.net.runner.Adapted()
	default:
		rows = v.rows
	}
	if like != nil && (rows.Length != like.Length || len(rows.Data) != len(like.Data)) {
		net.refuseUnlike(block, rows, like)
	}
	return rows
}

//go:noinline
func refuseForeign(block string) {
	engine.Refuse("%s was given Vectors that are nil or belong to another run; make them with Vectors, inside Build", block)
}

//go:noinline
func (net *State) refuseUnlike(block string, rows, like *engine.Rows) {
	engine.Refuse("%s was given vectors of length %d where those of length %d are needed", block, rows.Length/net.runner.Parts(), like.Length/net.runner.Parts())
}

func (net *State) write(block string, v *Vectors, like *engine.Rows) *engine.Rows {
	rows := net.read(block, v, like)
	if v.source != nil {
		v.refuseChange()
	}
	return rows
}

func (v *Vectors) row(block string, node int) []float64 {
	net := v.net
	net.checkNode(block, node)
	if v.shown || v.source == nil && v != net.adapted {
		return v.rows.Row(node)
	}
	rows := net.read(block, v, nil)
	if v.source == nil {
		net.lendsCopy(lentPsi) // ψ moves to new memory when the next sample begins
		return rows.Row(node)
	}
	if net.lendsCopy(v.name) || v.rows == nil {
		v.rows = net.runner.NewRows(rows.Length / net.runner.Parts())
	}
	copy(v.rows.Data, rows.Data)
	v.shown, net.views = true, append(net.views, v)
	return v.rows.Row(node)
}

// Row returns one node's vector itself, not a copy. It is for real data.
func (v *Vectors) Row(node int) []float64 {
	if r := v.net.runner; v.source == nil && v.rows != nil && !r.Complex && uint(node) < uint(r.Nodes) {
		return v.rows.Row(node)
	}
	v.net.onRealData("Row")
	return v.row("Row", node)
}

// ComplexRow is [Vectors.Row] for complex data.
func (v *Vectors) ComplexRow(node int) []complex128 {
	v.net.onComplexData("ComplexRow")
	return simd.Complex(v.row("ComplexRow", node))
}

func (net *State) onComplexData(block string) {
	if !net.runner.Complex {
		engine.Refuse("it uses %s, but the data are real; give it complex data, or choose the block by State.Complex", block)
	}
}

// Set makes v a copy of other.
func (v *Vectors) Set(other *Vectors) {
	rows := v.net.write("Set", v, nil)
	copy(rows.Data, v.net.read("Set", other, rows).Data)
}

// Scale multiplies the vector of each node k by factor[k].
func (v *Vectors) Scale(factor []float64) {
	v.net.checkByNode("Scale", factor)
	v.net.runner.Scale(v.net.write("Scale", v, nil), factor)
}

// AddScaled adds size[k]·other to the vector of each node k.
func (v *Vectors) AddScaled(size []float64, other *Vectors) {
	v.net.checkByNode("AddScaled", size)
	rows := v.net.write("AddScaled", v, nil)
	v.net.runner.AddScaled(rows, rows, size, v.net.read("AddScaled", other, rows))
}

// Largest sets out[k] to the value of largest size in node k's vector, and places[k] to its first place. It is for real data.
func (v *Vectors) Largest(out []float64, places []int) {
	v.net.onRealData("Largest")
	if v.net.checkByNode("Largest", out); len(places) != len(out) {
		v.net.refuseLength("Largest", len(places))
	}
	v.net.runner.Largest(places, out, v.net.read("Largest", v, nil))
}

// Exp replaces each of some values by its exponential, several times quicker than [math.Exp] in a loop. Below −707 it gives 0.
func (net *State) Exp(values []float64) { net.runner.Kernels.Exp(values) }

// Dot sets out[k] to aᵀb of each node k. With complex data a and b must be the same, and it gives ‖a‖².
func (net *State) Dot(out []float64, a, b *Vectors) {
	if net.checkByNode("Dot", out); a != b {
		net.onRealData("Dot")
	}
	rows := net.read("Dot", a, nil)
	net.runner.Dots(out, rows, net.read("Dot", b, rows))
}
