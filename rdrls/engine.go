package rdrls

import (
	"fmt"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// rows holds one vector per node, zero-padded as the kernels need.
type rows struct {
	data []float64
	*shape
}

// shape is the length of a row without its padding, and with it.
type shape struct{ taps, stride int }

func (r rows) row(node int) []float64 {
	at := node * r.stride
	return r.data[at : at+r.taps : at+r.taps]
}

func (r rows) of(s span) []float64 { return r.data[s.lo*r.stride : s.hi*r.stride] }

// engine is what the algorithms of one trial or filter share: the network and the current sample.
type engine struct {
	network                     *Network
	nodes, padded, taps, stride int
	kernels                     *kernel.Set
	team                        *team

	sample     int // from 1
	u          rows
	d          []float64
	missing    []bool // a missing sample has u and d zero
	anyMissing bool
	down       []bool // by link; nil if links never fail

	// powerRatio is σ_d²/σ_u² of each node, or 0 while that is unknown.
	powerRatio []float64
	// learned lists the nodes whose powerRatio became known just before this sample.
	learned []int

	gains    []*gain
	warnings []warning
}

func newEngine(network *Network, taps int, kernels *kernel.Set, workers int) *engine {
	nodes := network.Nodes()
	e := &engine{
		network: network, nodes: nodes, padded: kernels.Pad(nodes), taps: taps, stride: kernel.Stride(taps),
		kernels: kernels, team: newTeam(kernels, nodes, taps, workers),
		missing: make([]bool, nodes), powerRatio: make([]float64, nodes),
	}
	e.u, e.d = e.newRows(), e.perNode()
	return e
}

func (e *engine) newRows() rows {
	return rows{kernel.Aligned(e.padded * e.stride), &shape{e.taps, e.stride}}
}

func (e *engine) perNode() []float64 { return kernel.Aligned(e.padded) }

// warn records the first time that something happens to any node. It is not for use inside a team's phase.
func (e *engine) warn(node int, what string) {
	if !slices.ContainsFunc(e.warnings, func(w warning) bool { return w.what == what }) {
		e.warnings = append(e.warnings, warning{node, e.sample, what})
	}
}

type warning struct {
	node, sample int
	what         string
}

func (w warning) String() string {
	return fmt.Sprintf("node %d, sample %d: %s", w.node+1, w.sample, w.what)
}

// advance readies the shared gains once u holds the next sample. The runners step after it.
func (e *engine) advance() {
	for _, g := range e.gains {
		g.advance()
	}
}
