package rdrls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/random"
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
)

// blockLength is how many samples a model draws at a time.
const blockLength = 64

// model is one node's streams in one trial.
type model struct {
	input                   InputStream
	noise                   NoiseStream
	inputPower, signalPower float64
}

func (x *Experiment) startModels(trial, k int) (m model, err error) {
	node := Node{Index: k, Nodes: x.Network.Nodes(), Taps: len(x.Target), Rand: random.Keyed(x.Seed, inputStream, uint64(trial), uint64(k))}
	if m.input, err = startInput(x.Input, node); err != nil {
		return m, fmt.Errorf("input of node %d: %w", k+1, err)
	}
	for a := range x.Target {
		m.inputPower += m.input.Covariance(a, a) / float64(node.Taps)
	}
	m.signalPower = m.input.outputPower(x.Target)
	if !(m.inputPower >= 0) || !finite([]float64{m.inputPower, m.signalPower}) {
		return m, fmt.Errorf("input of node %d: its Covariance gives the power %v; it must be finite and not negative", k+1, m.inputPower)
	}
	node.Rand, node.SignalPower = random.Keyed(x.Seed, noiseStream, uint64(trial), uint64(k)), m.signalPower
	if m.noise, err = startNoise(x.Noise, node); err != nil {
		return m, fmt.Errorf("noise of node %d: %w", k+1, err)
	}
	return m, nil
}

// powerRatio is σ_d²/σ_u². Noise of infinite power is left out of σ_d².
func (m model) powerRatio() float64 {
	if m.inputPower == 0 {
		return 0
	}
	if math.IsInf(m.noise.Power, 1) {
		return m.signalPower / m.inputPower
	}
	return (m.signalPower + m.noise.Power) / m.inputPower
}

// source writes one trial's samples into an engine.
type source struct {
	*engine
	models []model
	// signals holds each node's block of input, newest first, then the taps−1
	// values before it, so that a regressor is a run of neighbouring values.
	signals      []float64
	mask         []float64 // a row with a one for each tap
	anyRegressor bool
	// noises holds a block by sample and then node, and v is the current sample's part.
	noises, v []float64

	target, negated []float64 // as rows
	change          Change
	changeRand      *rand.Rand

	failure  float64
	linkRand *random.Stream
	edges    [][2]int // as the two links of each edge

	drawPhase func(span)
}

func newSource(x *Experiment, trial int, e *engine) (*source, error) {
	s := &source{
		engine: e, models: make([]model, e.nodes), mask: make([]float64, e.stride), noises: make([]float64, e.nodes*blockLength),
		target: make([]float64, e.stride), negated: make([]float64, e.stride),
		change: x.Change, changeRand: random.Keyed(x.Seed, changeStream, uint64(trial)), failure: x.LinkFailure,
	}
	s.signals, s.drawPhase = make([]float64, e.nodes*s.signalLength()), s.draw
	fill(s.mask[:e.taps], 1)
	copy(s.target, x.Target)
	for k := range s.models {
		m, err := x.startModels(trial, k)
		if err != nil {
			return nil, err
		}
		s.models[k], e.powerRatio[k] = m, m.powerRatio()
		s.anyRegressor = s.anyRegressor || m.input.Regressor != nil
		if m.input.Signal != nil && e.taps > 1 {
			history := s.signal(k)[: e.taps-1 : e.taps-1]
			m.input.Signal(history)
			slices.Reverse(history)
		}
	}
	if s.failure > 0 {
		e.down, s.linkRand = make([]bool, len(e.network.from)), random.New(random.Keyed(x.Seed, linkStream, uint64(trial)))
		for _, edge := range e.network.Edges() {
			there, _ := e.network.link(edge[0], edge[1])
			back, _ := e.network.link(edge[1], edge[0])
			s.edges = append(s.edges, [2]int{there, back})
		}
	}
	return s, nil
}

// signalLength leaves room to read a whole row, padding included.
func (s *source) signalLength() int { return blockLength + s.stride - 1 }

func (s *source) signal(node int) []float64 {
	return s.signals[node*s.signalLength():][:s.signalLength()]
}

// next draws the following sample.
func (s *source) next() error {
	s.sample++
	if s.change != nil {
		s.change.Apply(s.sample, s.target[:s.taps:s.taps], s.changeRand)
	}
	floats.ScaleTo(s.negated, -1, s.target)
	for _, links := range s.edges {
		down := s.linkRand.Uniform() < s.failure
		s.down[links[0]], s.down[links[1]] = down, down
	}
	s.v = s.noises[(s.sample-1)%blockLength*s.nodes:][:s.nodes]
	s.team.each(s.drawPhase)
	// Any value that is not finite in u, v or the target shows in d.
	if !(math.Abs(sum(s.d)) <= math.MaxFloat64) {
		k := max(0, slices.IndexFunc(s.d, func(d float64) bool { return !finite([]float64{d}) }))
		return fmt.Errorf("node %d, sample %d: the measurement is %v, from the noise %v, the regressor %v and the target %v; models must give finite values",
			k+1, s.sample, s.d[k], s.v[k], s.u.row(k), s.target[:s.taps])
	}
	return nil
}

func (s *source) draw(part span) {
	at := (s.sample - 1) % blockLength
	if at == 0 {
		for k := part.lo; k < part.hi; k++ {
			s.drawBlock(k, part.block)
		}
	}
	s.kernels.Gather(s.u.of(part), s.signals[part.lo*s.signalLength()+blockLength-1-at:], s.mask, s.signalLength())
	for k := part.lo; s.anyRegressor && k < part.hi; k++ {
		if regressor := s.models[k].input.Regressor; regressor != nil {
			regressor(s.u.row(k))
		}
	}
	s.kernels.ResidualsOfOne(s.d[part.lo:part.hi], s.v[part.lo:], s.u.of(part), s.negated)
}

func (s *source) drawBlock(node int, block []float64) {
	m := &s.models[node]
	m.noise.Fill(block)
	for i, v := range block {
		s.noises[i*s.nodes+node] = v
	}
	if m.input.Signal != nil {
		x := s.signal(node)
		copy(x[blockLength:], x)
		m.input.Signal(block)
		for i, v := range block {
			x[blockLength-1-i] = v
		}
	}
}
