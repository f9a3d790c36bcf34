package rdrls

import (
	"math/rand/v2"

	"github.com/rdrls/lab/rdrls/internal/engine"
)

// State is a network that runs one algorithm. Its methods are the blocks from which
// every algorithm is made, the built-in ones too; [Build] shows how.
//
// Some blocks make state, and belong in the set-up: the function given to Build. The
// others act on the current sample at all nodes, and belong in the step that it returns.
// A slice "by node" has one value for each node. A block keeps no slice that it is given.
// A slice that it returns is yours to change, and is valid until the sample ends.
//
// Blocks return no errors. A wrong use stops the run with an error that names it.
type State struct {
	runner *engine.Runner
	nodes  int
	site   *site
	update Update
	// root is the algorithm that this one is a part of, or else itself.
	root   *State
	prefix string // of the names that it records
	parts  int

	running, seesSample, needsPowers bool
	guards                           []func() *engine.Guard
	views                            []*Vectors
	records, own                     []*record // all of them, in the root; and this one's
	recordedNow                      int       // how many of its own this sample has had

	regressors, estimates, adapted       *Vectors
	errors, squares, norms, measurements sampleCopy
	complexErrors                        []complex128
	scratch                              []float64
	posted                               Message   // the storage of what SendTo returns
	outputs                              []float64 // by node, if the algorithm has an Output
	sharedTaps                           []bool
	rand                                 *rand.Rand

	probe *probe
	nan   *strayNaN // in the root
}

// sampleCopy is a slice by node that is filled once a sample.
type sampleCopy struct {
	values []float64
	at     int
}

// fresh returns the slice, and whether it has yet to be filled for this sample.
func (c *sampleCopy) fresh(net *State, block string) (values []float64, empty bool) {
	if empty = c.at != net.runner.Sample; empty && net.lendsCopy(block) || c.values == nil {
		c.values = net.runner.PerNode()[:net.runner.Nodes:net.runner.Nodes]
	}
	c.at = net.runner.Sample
	return c.values, empty
}

func (c *sampleCopy) of(net *State, block string, source []float64) []float64 {
	values, empty := c.fresh(net, block)
	if empty {
		copy(values, source)
	}
	return values
}

// Nodes returns the number of nodes.
func (net *State) Nodes() int { return net.runner.Nodes }

// Taps returns the regressor's length, M.
func (net *State) Taps() int { return net.runner.Taps }

// Sample returns the number of the current sample, counted from 1. It is 0 during the set-up.
func (net *State) Sample() int { return net.runner.Sample }

// Cooperation returns the form of cooperation in force.
func (net *State) Cooperation() Cooperation { return net.update.cooperation }

// Complex reports whether the data are complex.
func (net *State) Complex() bool { return net.runner.Complex }

// Cluster returns the number of a node's cluster, which is 0 unless the experiment has [Clusters].
func (net *State) Cluster(node int) int {
	if net.checkNode("Cluster", node); net.site.clusters == nil {
		return 0
	}
	return net.site.clusters[node]
}

// Missing reports whether a node has no sample now. Its u, d and e are then zero,
// and whatever step it takes is undone, unless it uses [State.SharedSamples]. It still combines.
// If you combine by hand, only a step before you send ψ can be told from the combining and undone.
func (net *State) Missing(node int) bool { return net.runner.Missing[node] }

// Rand returns the algorithm's own generator. The experiment's seed and the
// trial fix it, and drawing from it does not change the data.
func (net *State) Rand() *rand.Rand {
	if net.root.rand == nil {
		net.root.rand = net.site.newRand()
	}
	return net.root.rand
}

// Refuse stops the algorithm with an error. The reason should name the cause and the fix.
func (net *State) Refuse(reason string) { engine.Refuse("%s", reason) }

// PerNode makes a slice by node, full of zeros.
func (net *State) PerNode() []float64 {
	net.inSetUp("PerNode")
	return net.runner.PerNode()[:net.runner.Nodes:net.runner.Nodes]
}

// WithPowers has use called for each node before it first adapts, with the powers σ_d² of its
// measurement and σ_u² of its input. An [Experiment] knows them exactly, and leaves noise of
// infinite power out of σ_d². A [Filter] estimates them, and no node adapts until it has.
func (net *State) WithPowers(use func(node int, measurement, input float64)) {
	net.ofOwnSample("WithPowers")
	net.inSetUp("WithPowers")
	r := net.runner
	net.root.needsPowers = true
	r.Before = append(r.Before, func() {
		for _, k := range r.Learned {
			use(k, r.MeasuredPower[k], r.InputPower[k])
		}
	})
}

func (net *State) inSetUp(block string) {
	if net.running {
		engine.Refuse("%s is called at a sample, but it makes state; call it once, before returning the step", block)
	}
}

func (net *State) inStep(block string) {
	if !net.running {
		refuseInSetUp(block)
	}
}

//go:noinline
func refuseInSetUp(block string) {
	engine.Refuse("%s is called before the first sample; call it inside the step, which is the function that you return", block)
}

// atAllNodes is for blocks that need all nodes to adapt side by side.
func (net *State) atAllNodes(block string) {
	if net.runner.Order == engine.Incremental {
		refuseIncremental(block)
	}
}

//go:noinline
func refuseIncremental(block string) {
	engine.Refuse("incremental cooperation passes on one estimate and nothing else, which suits LMS-type steps only, and this algorithm uses %s; use atc, cta or consensus", block)
}

func (net *State) ofOwnSample(block string) {
	if net.runner.AtCentre() {
		engine.Refuse("it uses %s, but a centre has no sample of its own; take the nodes' samples from SharedSamples", block)
	}
}

// onSample is for blocks that read the current sample of every node.
func (net *State) onSample(block string) {
	if !net.seesSample {
		net.refuseSample(block)
	}
}

func (net *State) refuseSample(block string) {
	net.inStep(block)
	net.atAllNodes(block)
	net.ofOwnSample(block)
}

func (net *State) onRealData(block string) {
	if net.runner.Complex {
		refuseComplex(block)
	}
}

//go:noinline
func refuseComplex(block string) {
	engine.Refuse("it has no complex form, since it uses %s, which is for real data; choose another algorithm, such as r-drls or dlms", block)
}

func (net *State) checkNode(block string, node int) {
	if uint(node) >= uint(net.nodes) {
		net.refuseNode(block, node)
	}
}

// The refusals stay out of line, so that the checks, which run for every node, can go in line.
//
//go:noinline
func (net *State) refuseNode(block string, node int) {
	engine.Refuse("%s was given the node %d; the nodes are 0 to %d", block, node, net.runner.Nodes-1)
}

//go:noinline
func (net *State) refuseTap(block string, tap int) {
	engine.Refuse("%s was given the tap %d; the taps are 0 to %d", block, tap, net.runner.Taps-1)
}

func (net *State) checkByNode(block string, values []float64) {
	if len(values) != net.nodes {
		net.refuseLength(block, len(values))
	}
}

//go:noinline
func (net *State) refuseLength(block string, length int) {
	engine.Refuse("%s was given a slice of %d values for %d nodes; make it with PerNode", block, length, net.runner.Nodes)
}

// demand stops the algorithm if there is an error.
func demand(err error) {
	if err != nil {
		engine.Refuse("%w", err)
	}
}
