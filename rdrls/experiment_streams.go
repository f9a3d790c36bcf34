package rdrls

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/random"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Each use of random numbers has its own stream, so that changing one model
// leaves the others' draws as they were. Saved seeds depend on these values.
const (
	inputStream uint64 = iota
	noiseStream
	changeStream
	linkStream
	graphStream
	targetStream
	algorithmStream
	linkNoiseStream
	lieStream
	clusterStream
	regressorNoiseStream
	imaginaryInputStream
	angleStream
	conjugateStream
	oneWayStream
	redrawnTargetStream
	waitStream
	sourceStream
	measureStream
)

// blockLength is how many samples a model draws at a time. Saved seeds depend on it too.
const blockLength = random.Block

// desk is where one member of a team draws a block.
type desk struct {
	block []float64
	lanes *random.Lanes
}

// model is one node's streams in one trial.
type model struct {
	input, imaginaryInput   InputStream
	noise                   NoiseStream
	inputPower, signalPower float64
	inputNeed, noiseNeed    random.Need
}

// startModels returns each node's streams.
func (x *Experiment) startModels(trial int) (models []model, err error) {
	targets, clusters := x.firstTargets(trial), x.Clusters.byNode(x.Network.Nodes())
	models = make([]model, x.Network.Nodes())
	for k := 0; k < len(models) && err == nil; k++ {
		target := targets[0]
		if clusters != nil {
			target = targets[clusters[k]]
		}
		models[k], err = x.startNode(trial, k, target)
	}
	return models, err
}

func (x *Experiment) startNode(trial, k int, target []float64) (m model, err error) {
	node := Node{Index: k, Nodes: x.Network.Nodes(), Taps: len(x.Target), Rand: random.Keyed(x.Seed, inputStream, uint64(trial), uint64(k))}
	if m.input, err = startInput(tellingInput(x.Input, node, &m.inputNeed), node); err == nil && x.Complex != nil {
		node.Rand = random.Keyed(x.Seed, imaginaryInputStream, uint64(trial), uint64(k))
		m.imaginaryInput, err = startInput(x.Input, node)
	}
	if err != nil {
		return m, fmt.Errorf("input of node %d: %w", k+1, err)
	}
	for a := range x.Target {
		m.inputPower += m.input.Covariance(a, a) / float64(node.Taps)
	}
	if x.Complex == nil {
		m.signalPower = m.input.outputPower(target)
	} else {
		m.signalPower = x.Complex.outputPower(m.input, target, node.Taps)
	}
	if !(m.inputPower >= 0) || !finite([]float64{m.inputPower, m.signalPower}) {
		return m, fmt.Errorf("input of node %d: its Covariance gives the power %v; it must be finite and not negative", k+1, m.inputPower)
	}
	node.Rand, node.SignalPower, node.Complex = random.Keyed(x.Seed, noiseStream, uint64(trial), uint64(k)), m.signalPower, x.Complex != nil
	m.noise, err = startNoise(tellingNoise(x.Noise, node, &m.noiseNeed), node)
	if err != nil {
		return m, fmt.Errorf("noise of node %d: %w", k+1, err)
	}
	return m, nil
}

// measuredPower is σ_d². Noise of infinite power is left out.
func (m model) measuredPower() float64 {
	if math.IsInf(m.noise.Power, 1) {
		return m.signalPower
	}
	return m.signalPower + m.noise.Power
}

// regressors turns each node's input stream into a row for each sample.
type regressors struct {
	out     *engine.Rows
	kernels *simd.Set
	streams []InputStream
	needs   []random.Need // of the streams
	// signals holds each node's block of input, newest first, then the taps−1
	// values before it, so that a regressor is a run of neighbouring values.
	signals []float64
	length  int       // of a node's part in signals, with room to read a whole padded row
	mask    []float64 // a row with a one for each tap
	// anyWhole says that some stream gives whole regressors, and not a signal.
	anyWhole bool
	// batch, if it is not nil, holds the rows of several samples, which out then shows in turn.
	batch [][]float64
	few   int // how many nodes' rows are written for the whole batch in one go
}

func newRegressors(out *engine.Rows, kernels *simd.Set, streams []InputStream) *regressors {
	r := &regressors{out: out, kernels: kernels, streams: streams, needs: make([]random.Need, len(streams)), length: blockLength + out.Stride - 1, mask: make([]float64, out.Stride)}
	r.signals = make([]float64, len(streams)*r.length)
	engine.Fill(r.mask[:out.Length], 1)
	for k, stream := range streams {
		r.anyWhole = r.anyWhole || stream.Regressor != nil
		if past := out.Length - 1; stream.Signal != nil && past > 0 {
			history := r.signals[k*r.length:][:past:past]
			stream.Signal(history)
			slices.Reverse(history)
		}
	}
	return r
}

// drawInBatches lets the engine see the regressors of the following samples, if that is of use. out must be its U.
func (r *regressors) drawInBatches(e *engine.Engine) {
	if r.anyWhole || e.BatchLength() == 1 {
		return
	}
	r.batch, r.few = [][]float64{r.out.Data}, e.FewNodes()
	for range e.BatchLength() - 1 {
		r.batch = append(r.batch, e.NewRows(e.Taps).Data)
	}
}

// moveOn is called once before draw, and returns the rows of the following samples that will then be known.
func (r *regressors) moveOn(at int) (upcoming [][]float64) {
	if r.batch == nil {
		return nil
	}
	r.out.Data = r.batch[at%len(r.batch)]
	return r.batch[at%len(r.batch)+1:]
}

// draw writes the rows for the sample at some place in its block.
func (r *regressors) draw(g engine.Group, at int, desk desk) {
	if at == 0 {
		desk.lanes.Each(r.needs[g.Lo:g.Hi], func(n int) { r.drawSignal(g.Lo+n, (*[blockLength]float64)(desk.block)) })
	}
	if r.batch == nil {
		r.gather(r.out.Data, g.Lo, g.Hi, at)
	} else if at%len(r.batch) == 0 {
		for lo := g.Lo; lo < g.Hi; lo += r.few {
			for j, rows := range r.batch {
				r.gather(rows, lo, min(lo+r.few, g.Hi), at+j)
			}
		}
	}
	for k := g.Lo; r.anyWhole && k < g.Hi; k++ {
		if regressor := r.streams[k].Regressor; regressor != nil {
			regressor(r.out.Row(k))
		}
	}
}

func (r *regressors) drawSignal(node int, block *[blockLength]float64) {
	if signal := r.streams[node].Signal; signal != nil {
		x := r.signals[node*r.length:][:r.length]
		copy(x[blockLength:], x)
		signal(block[:])
		newest := (*[blockLength]float64)(x)
		for i, v := range block {
			newest[blockLength-1-i] = v
		}
	}
}

func (r *regressors) gather(rows []float64, lo, hi, at int) {
	r.kernels.Gather(rows[lo*len(r.mask):hi*len(r.mask)], r.signals[lo*r.length+blockLength-1-at:], r.mask, r.length)
}
