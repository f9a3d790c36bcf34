package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/kernel"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// largestReading is the most that a usable value may be: beyond it, sums of squares overflow.
const largestReading = 1e60

// Filter runs an algorithm on recorded or live samples, one instant at a time.
// It is not safe for use by several goroutines at once.
//
// A node's sample is missing if its regressor is nil, or if any of its values is
// NaN or beyond ±1e60. That node does not adapt at that instant, but still combines.
type Filter struct {
	runner *runner
	name   string
	powers []powerEstimate // by node; nil if the algorithm needs none
	stalls []stallWatch    // by node; nil unless there is a bound with no control
	// inputPowers holds ‖u‖²/M of the first samples that were not zero.
	inputPowers []float64
	// errorPower and measuredPower are fading sums of e² and d².
	errorPower, measuredPower float64
	algorithm                 Algorithm
	output                    Output
	notes                     []string
	failed                    error
}

// Output is what a [Filter] found at one instant, by node. The next Step overwrites the slices.
type Output struct {
	// Predictions holds uᵀw, with the estimate from before this instant. It is NaN where u is missing.
	Predictions []float64
	// Errors holds d − uᵀw. It is NaN where the sample is missing.
	Errors []float64
	// Missing marks the nodes that had no usable sample.
	Missing []bool
	// Clipped marks the nodes whose step a bound shortened.
	Clipped []bool
}

// NewFilter returns a filter whose estimates are zero. It combines with the
// Metropolis rule unless the algorithm is a [Variant] with another.
//
// Unless Xi0 is set, R-dRLS needs each node's signal powers. They are estimated
// from the samples given to [Filter.Preview], or else from the node's first 16,
// during which the node only combines.
func NewFilter(network *Network, taps int, algorithm Algorithm) (f *Filter, err error) {
	defer catch(&err, "the algorithm, while starting,")
	if network.Nodes() == 0 {
		return nil, errors.New("the network is empty; give one, such as Complete(nodes) returns")
	}
	kernels, err := kernel.Choose()
	if err = cmp.Or(err, param.Check("taps", float64(taps), "[1,100000]")); err != nil {
		return nil, err
	}
	nodes := network.Nodes()
	update, err := start(algorithm, Setup{Nodes: nodes, Taps: taps, Network: network}, nil)
	if err != nil {
		return nil, err
	}
	weights, err := linkWeights(update.rule, network)
	if err = cmp.Or(err, checkMemory(stateBytes(network, taps, update))); err != nil {
		return nil, err
	}
	f = &Filter{
		runner: newRunner(newEngine(network, taps, kernels, 1), update, weights), name: algorithm.Name(),
		output:    Output{make([]float64, nodes), make([]float64, nodes), make([]bool, nodes), make([]bool, nodes)},
		notes:     append(network.warnings(), update.warnings(algorithm.Name(), network)...),
		algorithm: algorithm,
	}
	if update.needsPowers {
		f.powers = make([]powerEstimate, nodes)
	}
	if f.runner.bound != nil && f.runner.exchange == nil {
		f.stalls = make([]stallWatch, nodes)
	}
	return f, nil
}

// Preview shows the filter an instant ahead of time, for estimating signal powers
// only. Give it the start of a recording, then Step through all of it from the
// first instant. It reports whether more instants would still be of use.
func (f *Filter) Preview(u [][]float64, d []float64) (more bool, err error) {
	if err := f.checkShape(u, d); err != nil {
		return false, err
	}
	if f.runner.sample > 0 {
		return false, errors.New("the filter has already taken a Step; call Preview first")
	}
	for k := range f.powers {
		if p := &f.powers[k]; p.samples < previewSamples {
			if usable(u[k]) && usable(d[k:k+1]) {
				p.add(u[k], d[k])
			}
			more = more || p.samples < previewSamples
		}
	}
	return more, nil
}

// Step takes one instant: node k's regressor u[k], newest tap first, and its
// measurement d[k]. It keeps neither. If the algorithm diverges, Step returns an
// error that says where, and so does every later call.
func (f *Filter) Step(u [][]float64, d []float64) (out Output, err error) {
	if err := cmp.Or(f.checkShape(u, d), f.failed); err != nil {
		return Output{}, err
	}
	r := f.runner
	defer func() {
		if value := recover(); value != nil {
			f.failed = panicError(fmt.Sprintf("sample %d: %s", r.sample, f.name), value)
			out, err = Output{}, f.failed
		}
	}()
	r.sample++
	r.anyMissing, r.learned = false, r.learned[:0]
	f.errorPower, f.measuredPower = 0.99*f.errorPower, 0.99*f.measuredPower
	for k := range r.nodes {
		f.load(k, u[k], d[k])
	}
	r.advance()
	r.step()
	for k := range r.nodes {
		if r.cooperation == Incremental && !r.missing[k] {
			// The estimate that reached this node was not known when it was loaded.
			f.output.Predictions[k], f.output.Errors[k] = d[k]-r.e[k], r.e[k]
		}
		f.output.Clipped[k] = r.bound != nil && !r.missing[k] && r.bound.Scale[k] < 1
		if f.stalls != nil && !r.missing[k] && f.stalls[k].add(r.e[k], r.bound.Scale[k]) {
			r.warn(k, stallWarning)
		}
		if w := r.estimates().row(k); !(dot(w, w) < divergedAt) {
			f.failed = fmt.Errorf("%s diverged at node %d, sample %d; use a smaller step size, or a robust algorithm", f.name, r.wildestNode()+1, r.sample)
			return Output{}, f.failed
		}
	}
	return f.output, nil
}

// load hands a node's sample to the engine, and makes its prediction.
func (f *Filter) load(k int, u []float64, d float64) {
	r, out := f.runner, &f.output
	out.Predictions[k], out.Errors[k], out.Missing[k] = math.NaN(), math.NaN(), true
	if usable(u) {
		out.Predictions[k] = dot(u, r.w.row(k))
		if math.Abs(d) <= largestReading {
			out.Errors[k], out.Missing[k] = d-out.Predictions[k], false
			f.errorPower, f.measuredPower = f.errorPower+out.Errors[k]*out.Errors[k], f.measuredPower+d*d
			if len(f.inputPowers) < 1000 && dot(u, u) > 0 {
				f.inputPowers = append(f.inputPowers, dot(u, u)/float64(len(u)))
			}
		}
	}
	if out.Missing[k] && (math.Abs(d) > largestReading || slices.ContainsFunc(u, func(x float64) bool { return math.Abs(x) > largestReading })) {
		r.warn(k, "a reading beyond ±1e60 was treated as missing")
	}
	r.missing[k] = out.Missing[k]
	if f.powers != nil && r.powerRatio[k] == 0 {
		f.learnPowers(k, u, d)
	}
	if r.missing[k] {
		r.anyMissing, r.d[k] = true, 0
		clear(r.u.row(k))
	} else {
		r.d[k] = d
		copy(r.u.row(k), u)
	}
}

// learnPowers keeps a node from adapting until its powers are known.
func (f *Filter) learnPowers(k int, u []float64, d float64) {
	r, p := f.runner, &f.powers[k]
	if r.sample == 1 && p.samples >= fewestSamples {
		r.powerRatio[k] = p.ratio()
	}
	if r.powerRatio[k] == 0 {
		if r.sample == 1 {
			*p = powerEstimate{} // too little was previewed, and it is about to come again
		}
		if !r.missing[k] {
			p.add(u, d)
		}
		if p.samples >= liveSamples {
			r.powerRatio[k] = p.ratio()
		}
	}
	if r.powerRatio[k] == 0 {
		r.missing[k] = true
		return
	}
	r.learned, *p = append(r.learned, k), powerEstimate{}
}

func usable(values []float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= largestReading) {
			return false
		}
	}
	return len(values) > 0
}

func dot(a, b []float64) (total float64) {
	for j, x := range a {
		total += x * b[j]
	}
	return total
}

func (f *Filter) checkShape(u [][]float64, d []float64) error {
	if f == nil || f.runner == nil {
		return errors.New("the filter is empty; make one with NewFilter")
	}
	if nodes := f.runner.nodes; len(u) != nodes || len(d) != nodes {
		return fmt.Errorf("there are %d regressors and %d measurements for %d nodes; give one of each for every node, with nil or NaN where it is missing", len(u), len(d), nodes)
	}
	for k, regressor := range u {
		if len(regressor) != 0 && len(regressor) != f.runner.taps {
			return fmt.Errorf("u[%d] has %d values; the filter has %d taps", k, len(regressor), f.runner.taps)
		}
	}
	return nil
}

// Weights returns a copy of every node's current estimate.
func (f *Filter) Weights() [][]float64 {
	if f == nil || f.runner == nil {
		return nil
	}
	return f.runner.estimates().clone(f.runner.nodes)
}

// Warnings returns what a reader of the estimates should know, each kind once.
// They number the nodes from 1.
func (f *Filter) Warnings() []string {
	if f == nil || f.runner == nil {
		return nil
	}
	all := slices.Clone(f.notes)
	for _, w := range f.runner.warnings {
		all = append(all, w.String())
	}
	// An estimate is emptied once it has served, so one with samples is still waiting for more.
	if k := slices.IndexFunc(f.powers, func(p powerEstimate) bool { return p.samples > 0 }); k >= 0 && f.runner.sample > 0 {
		all = append(all, fmt.Sprintf("node %d has not adapted: it has had too few non-zero samples to estimate its first bound; set xi0", k+1))
	}
	if f.measuredPower > 0 && f.errorPower > 1e4*f.measuredPower {
		all = append(all, fmt.Sprintf("%s's latest errors are %.0f dB above the measurements themselves; it may be diverging", f.name, DB(f.errorPower/f.measuredPower)))
	}
	return append(all, unitWarnings(f.name, f.algorithm, f.inputPowers)...)
}
