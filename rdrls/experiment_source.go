package rdrls

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/random"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// source writes one trial's samples into an engine.
type source struct {
	*engine.Engine
	x       *Experiment
	models  []model
	targets *targets
	// real and imaginary draw the input. exact holds it without regressor noise, and is U if that is all the same.
	real, imaginary *regressors
	exact           *engine.Rows
	blurs           []*random.Stream // the regressor noise, by node

	// noises holds a block by sample, then part, then node; v is the current sample's.
	noises, v  []float64
	noiseNeeds []random.Need // by node
	desks      []desk        // by member of the team
	// signal is d without the noise, by part and then node. For real data it is found on request, at the sample signalAt.
	signal, zeros []float64
	signalAt      int
	// wild says that some |v| is over wildAt, so that e − v would lose too many digits.
	wild   bool
	wildAt float64

	own  SourceStream // the user's; its Next is nil if there is none
	lent lentSample

	linkRand *random.Stream
	edges    [][2]int // as the links that fail together

	drawPhase func(engine.Group)
}

func (x *Experiment) newEngine(kernels *simd.Set, trial, workers int) *engine.Engine {
	e := engine.New(x.Network.graph(), x.taps(), x.Complex != nil, kernels, workers)
	e.Counted, e.LateStarts = x.honestNodes(), x.Source != nil
	if x.LinkFailure > 0 {
		e.Down = make([]bool, len(e.From))
	}
	if x.imperfectLinks() {
		e.OpenChannel = func() engine.Channel { return x.openChannel(trial) }
	}
	return e
}

func newSource(x *Experiment, trial int, e *engine.Engine, found survey) (*source, error) {
	models, err := x.models(trial, found)
	if err != nil {
		return nil, err
	}
	values := e.Parts() * e.Nodes
	s := &source{
		Engine: e, x: x, models: models, targets: newTargets(x, trial, e), exact: e.U, wildAt: math.Inf(1),
		noises: make([]float64, blockLength*values), signal: make([]float64, values), zeros: make([]float64, e.Nodes),
	}
	for range e.Team.Size() {
		s.desks = append(s.desks, desk{simd.Aligned(blockLength * e.Parts()), &random.Lanes{Kernels: e.Kernels}})
	}
	var inputs, imaginaryInputs []InputStream
	for k, m := range models {
		e.MeasuredPower[k], e.InputPower[k], e.Learned = m.measuredPower(), m.inputPower+x.RegressorNoise, append(e.Learned, k)
		s.wildAt = min(s.wildAt, 1e4*math.Sqrt(m.signalPower))
		inputs, imaginaryInputs = append(inputs, m.input), append(imaginaryInputs, m.imaginaryInput)
		s.noiseNeeds = append(s.noiseNeeds, m.noiseNeed)
		if x.RegressorNoise > 0 {
			s.blurs = append(s.blurs, random.New(random.Keyed(x.Seed, regressorNoiseStream, uint64(trial), uint64(k))))
		}
	}
	if taps := len(x.Target); e.Complex {
		s.exact = e.NewRows(2 * taps)
		s.real, s.imaginary = newRegressors(e.NewRealRows(taps), e.Kernels, inputs), newRegressors(e.NewRealRows(taps), e.Kernels, imaginaryInputs)
		s.drawPhase = s.drawComplex
	} else {
		if s.blurs != nil {
			s.exact = e.NewRows(taps)
		}
		if s.real, s.drawPhase = newRegressors(s.exact, e.Kernels, inputs), s.draw; s.exact == e.U && x.Source == nil {
			s.real.drawInBatches(e)
		}
	}
	for k, m := range models {
		s.real.needs[k] = m.inputNeed
	}
	if x.LinkFailure > 0 {
		s.linkRand, s.edges = random.New(random.Keyed(x.Seed, linkStream, uint64(trial))), x.Network.linkPairs()
	}
	if x.Source != nil {
		return s, s.startOwn(trial)
	}
	return s, nil
}

// next draws the following sample.
func (s *source) next() error {
	if s.Sample++; s.Sample == 2 {
		s.Learned = nil
	}
	s.targets.next()
	for _, links := range s.edges {
		down := s.linkRand.Uniform() < s.x.LinkFailure
		s.Down[links[0]], s.Down[links[1]] = down, down
	}
	s.v = s.noises[(s.Sample-1)%blockLength*len(s.signal):][:len(s.signal)]
	s.Upcoming = s.real.moveOn((s.Sample - 1) % blockLength)
	s.Team.Each(s.drawPhase)
	// Any value that is not finite in u, v or the target shows in d.
	size := math.Abs(engine.Sum(s.D) + engine.Sum(s.DImag))
	if s.wild = size > s.wildAt; !(size <= math.MaxFloat64) {
		k := max(0, slices.IndexFunc(slices.Concat(s.D, s.DImag), func(d float64) bool { return !finite([]float64{d}) })) % s.Padded
		return fmt.Errorf("node %d, sample %d: the measurement is %v, from the noise %v, the regressor %v and the target %v; models must give finite values",
			k+1, s.Sample, s.D[k], s.v[k], s.U.Row(k), s.targets.byCluster[s.targets.cluster(k)])
	}
	if s.own.Next != nil {
		return s.edit()
	}
	return nil
}

func (s *source) draw(g engine.Group) {
	at, desk := (s.Sample-1)%blockLength, s.desks[g.Member]
	if at == 0 {
		desk.lanes.Each(s.noiseNeeds[g.Lo:g.Hi], func(n int) {
			s.models[g.Lo+n].noise.Fill(desk.block)
			scatter(s.noises[g.Lo+n:], desk.block, s.Nodes)
		})
	}
	s.real.draw(g, at, desk)
	s.targets.measure(s.D, s.v, s.exact, g)
	for k := g.Lo; s.blurs != nil && k < g.Hi; k++ {
		s.blur(k, s.U.Row(k))
	}
}

// scatter sets to[i·step] = values[i].
func scatter(to, values []float64, step int) {
	at := 0
	for _, v := range values {
		to[at] = v
		at += step
	}
}

// blur sets u to a node's exact regressor plus noise.
func (s *source) blur(node int, u []float64) {
	s.blurs[node].Normals(u, math.Sqrt(s.x.RegressorNoise/float64(s.Parts())))
	for j, exact := range s.exact.Row(node)[:len(u)] {
		u[j] += exact
	}
}

func (s *source) drawComplex(g engine.Group) {
	at, desk, taps := (s.Sample-1)%blockLength, s.desks[g.Member], len(s.x.Target)
	for k, block := g.Lo, desk.block; at == 0 && k < g.Hi; k++ {
		re, im := shares(s.x.Complex.NoiseNoncircularity)
		re, im = math.Sqrt(2*re), math.Sqrt(2*im)
		s.models[k].noise.FillComplex(simd.Complex(block))
		for i, v := range simd.Complex(block) {
			s.noises[2*i*s.Nodes+k], s.noises[(2*i+1)*s.Nodes+k] = re*real(v), im*imag(v)
		}
	}
	s.real.draw(g, at, desk)
	s.imaginary.draw(g, at, desk)
	re, im := shares(s.x.Complex.InputNoncircularity)
	re, im = math.Sqrt(re), math.Sqrt(im)
	for k := g.Lo; k < g.Hi; k++ {
		exact, imaginary, target := s.exact.Row(k), s.imaginary.out.Row(k), s.targets.byCluster[s.targets.cluster(k)]
		for j, a := range s.real.out.Row(k) {
			exact[2*j], exact[2*j+1] = re*a, im*imaginary[j]
		}
		if max(len(target), s.U.Length) > 2*taps {
			mirror(exact)
		}
		if u := s.U.Row(k); s.blurs == nil {
			copy(u, exact)
		} else if s.blur(k, u[:2*taps]); len(u) > 2*taps {
			mirror(u)
		}
		y := engine.Predict(target, exact)
		s.signal[k], s.signal[s.Nodes+k] = real(y), imag(y)
		s.D[k], s.DImag[k] = real(y)+s.v[k], imag(y)+s.v[s.Nodes+k]
	}
}

// mirror sets the second half of a complex row to the conjugate of the first.
func mirror(row []float64) {
	values := simd.Complex(row)
	half := len(values) / 2
	for j, v := range values[:half] {
		values[half+j] = cmplx.Conj(v)
	}
}

// excessErrors sets out to |uᵀ(w° − w)|², with the exact u.
func (s *source) excessErrors(out []float64, w *engine.Rows) {
	if s.Complex {
		for k := range out {
			miss := complex(s.signal[k], s.signal[s.Nodes+k]) - engine.Predict(w.Row(k), s.exact.Row(k))
			out[k] = real(miss)*real(miss) + imag(miss)*imag(miss)
		}
		return
	}
	s.Kernels.Residuals(out, s.cleanSignal(), s.exact.Data, w.Data, w.Stride)
	s.Kernels.Multiply(out, out, out)
}
