package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls/internal/kernel"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// Experiment is a Monte Carlo simulation. Within a trial all algorithms see the
// same data. The seed fixes every bit of the result, whatever the number of
// workers and whichever other algorithms run.
type Experiment struct {
	Network *Network
	// Rule gives the combination weights. Nil means Metropolis{}.
	Rule Rule
	// LinkFailure is the chance that a link is down, both ways, at each sample.
	// A node then keeps that link's weight for itself.
	LinkFailure float64

	// Input is the model of the regressors. Nil means White{}.
	Input Input
	Noise Noise
	// Target is w°. Its length is the number of taps.
	Target []float64
	// Change moves the target. Nil keeps it fixed.
	Change Change

	// Iterations is the number of samples in a trial.
	Iterations int
	// Trials is the number of trials. Zero means 200.
	Trials int
	// FirstTrial skips that many of the seed's trials, to add to an earlier run or repeat one trial.
	FirstTrial int
	Seed       uint64

	// Steady is the span over which steady-state values are averaged. Zero means
	// the 500 samples before a Flip or Jump, or else the last 500; but no more
	// than the later half of the samples up to there.
	Steady Span
	// KeepNodeCurves asks for every node's MSD at every sample, which takes memory.
	KeepNodeCurves bool

	// Workers is how many cores to use. Zero means all.
	Workers int
	// Progress, if set, is called about ten times a second and once at the end,
	// from the goroutine that called Run.
	Progress func(Progress)
}

// Span is the samples From to To, both included, counted from 1.
type Span struct{ From, To int }

// Progress is how far a run has come.
type Progress struct {
	// Done goes from 0 to 1.
	Done float64
	// Left is an estimate, and zero until there is one.
	Elapsed, Left time.Duration
	// Ended is set in the last report, even if the run failed or was cancelled.
	Ended bool
}

// resolved returns a checked copy with the defaults filled in.
func (x Experiment) resolved() (Experiment, error) {
	if x.Network.Nodes() == 0 {
		return x, errors.New("Experiment.Network is empty; give one, such as Ring(20, 2) returns")
	}
	if len(x.Target) == 0 || !finite(x.Target) {
		return x, fmt.Errorf("Experiment.Target is %v; it must hold a finite value for each tap, such as RandomTarget(16, 1) returns", x.Target)
	}
	x.Target, x.Trials = slices.Clone(x.Target), cmp.Or(x.Trials, 200)
	modelErr := x.applyTags()
	if err := cmp.Or(
		param.Check("Experiment.Iterations", float64(x.Iterations), "[1,2e9]"),
		param.Check("Experiment.Trials", float64(x.Trials), "[1,1e9]"),
		param.Check("Experiment.FirstTrial", float64(x.FirstTrial), "[0,1e9]"),
		param.Check("Experiment.Workers", float64(x.Workers), "[0,4096]"),
		param.Check("Experiment.LinkFailure", x.LinkFailure, "[0,1]"),
		modelErr,
	); err != nil {
		return x, err
	}
	if s := x.steadySpan(); s.From < 1 || s.To < s.From || s.To > x.Iterations {
		return x, fmt.Errorf("Experiment.Steady is %v; it must be a span within samples 1 to %d", s, x.Iterations)
	}
	return x, nil
}

// changeAfter returns the last sample before a sudden change, or 0 if none is set.
func (x *Experiment) changeAfter() int {
	switch change := dereference(x.Change).(type) {
	case Flip:
		return change.After
	case Jump:
		return change.After
	}
	return 0
}

func (x *Experiment) steadySpan() Span {
	if x.Steady != (Span{}) {
		return x.Steady
	}
	end := min(cmp.Or(x.changeAfter(), x.Iterations), x.Iterations)
	return Span{max(end-499, end/2+1), end}
}

// Moments are one node's exact statistics under an experiment's models, at the first sample.
type Moments struct {
	// Covariance is the mean of u uᵀ.
	Covariance *mat.SymDense
	// SignalPower is the power of uᵀw°.
	SignalPower float64
	// NoisePower is the noise's variance, or +Inf if it has none.
	NoisePower float64
}

// Moments returns the statistics of each node.
func (x Experiment) Moments() (moments []Moments, err error) {
	defer catch(&err, "the input or noise model")
	if x, err = x.resolved(); err != nil {
		return nil, err
	}
	taps := float64(len(x.Target))
	if err := checkMemory(8 * taps * taps * float64(x.Network.Nodes())); err != nil {
		return nil, err
	}
	for k := range x.Network.Nodes() {
		m, err := x.startModels(x.FirstTrial, k)
		if err != nil {
			return nil, err
		}
		moments = append(moments, Moments{m.input.matrix(len(x.Target)), m.signalPower, m.noise.Power})
	}
	return moments, nil
}

// Samples are the data of one trial, indexed by sample from 0 and then by node.
// U[i] and D[i] are what [Filter.Step] takes.
type Samples struct {
	U [][][]float64
	D [][]float64
	// Noise is the part of D that is noise.
	Noise [][]float64
}

// Samples returns the data that the algorithms see in the experiment's first trial.
func (x Experiment) Samples() (samples *Samples, err error) {
	defer catch(&err, "the input, noise or change model")
	if x, err = x.resolved(); err != nil {
		return nil, err
	}
	kernels, err := kernel.Choose()
	if err = cmp.Or(err, checkPresent(nil, x.Change), checkMemory(8*float64(x.Iterations)*float64(x.Network.Nodes())*float64(len(x.Target)+5))); err != nil {
		return nil, err
	}
	s, err := newSource(&x, x.FirstTrial, newEngine(x.Network, len(x.Target), kernels, 1))
	if err != nil {
		return nil, err
	}
	samples = &Samples{}
	for range x.Iterations {
		if err := s.next(); err != nil {
			return nil, err
		}
		samples.U = append(samples.U, s.u.clone(s.nodes))
		samples.D = append(samples.D, slices.Clone(s.d[:s.nodes]))
		samples.Noise = append(samples.Noise, slices.Clone(s.v[:s.nodes]))
	}
	return samples, nil
}

func (r rows) clone(nodes int) [][]float64 {
	all := make([][]float64, nodes)
	for k := range all {
		all[k] = slices.Clone(r.row(k))
	}
	return all
}

// catch turns a panic in users' code into an error.
func catch(err *error, where string) {
	if value := recover(); value != nil {
		*err = panicError(where, value)
	}
}

func panicError(where string, value any) error {
	if cause, ok := value.(error); ok {
		return fmt.Errorf("%s panicked: %w", where, cause)
	}
	return fmt.Errorf("%s panicked: %v", where, value)
}
