package rdrls

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/stats"
)

// totals gathers the trials of a job.
type totals struct {
	job *job

	mutex  sync.Mutex
	trials int
	// waiting holds the trials that ended before an earlier one, by their place in the run.
	waiting map[int]*outcome
	curves  []curveTotals
	events  map[engine.EventKind]Warning // the first of each kind
	bridged bool
}

type curveTotals struct {
	msd, emse, own      measureTotals
	recorded            map[string][]float64 // sums, as the next two and sent are
	nodeCurves, weights []float64
	sent, bits          float64
	resets, diverged    int
	resettable          bool
	first               Divergence
	nan                 []Warning // the first
}

type measureTotals struct{ bySample, byNode, steady stats.Running }

func newTotals(j *job) *totals {
	return &totals{job: j, waiting: map[int]*outcome{}, curves: make([]curveTotals, len(j.algorithms)), events: map[engine.EventKind]Warning{}}
}

// take adds the trials in their own order, whichever ends first, because floating-point
// sums depend on it. It hands each outcome to spare once it has served.
func (t *totals) take(out *outcome, spare chan<- *outcome) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for t.waiting[out.trial-t.job.FirstTrial] = out; t.waiting[t.trials] != nil; {
		next := t.waiting[t.trials]
		delete(t.waiting, t.trials)
		t.add(next)
		spare <- next
	}
}

func (t *totals) add(out *outcome) {
	t.trials++
	honest := t.job.honestNodes()
	for a, trace := range out.traces {
		c := &t.curves[a]
		c.msd.add(trace.msd, honest, t.job.steady)
		c.emse.add(trace.emse, honest, t.job.steady)
		c.own.add(trace.own, honest, t.job.steady)
		c.bits, t.bridged = c.bits+trace.bits, t.bridged || trace.bridged
		c.addRecorded(trace.recorded, t.trials)
		c.nodeCurves, c.weights = added(c.nodeCurves, trace.nodeCurves), added(c.weights, trace.weights)
		c.resets, c.sent, c.resettable = c.resets+trace.resets, c.sent+trace.sent, c.resettable || trace.resettable
		if trace.nan != nil && c.nan == nil {
			c.nan = []Warning{trace.nan.warning(t.job.names[a], out.trial+1)}
		}
		if d := trace.divergence; d != nil {
			if c.diverged++; c.diverged == 1 || d.Sample < c.first.Sample {
				c.first = *d
			}
		}
	}
	for _, event := range out.events {
		if _, seen := t.events[event.Kind]; !seen {
			t.events[event.Kind] = warningOf(event, out.trial+1)
		}
	}
}

func (m *measureTotals) add(trial measured, honest []int, span Span) {
	if trial.bySample == nil {
		return
	}
	m.bySample.Add(trial.bySample)
	m.byNode.Add(trial.byNode)
	steady := meanOfSome(trial.byNode, honest)
	if math.IsNaN(steady) { // the whole span is a gap
		steady = engine.MeanOf(trial.bySample[span.From-1:span.To], nil)
	}
	m.steady.Add([]float64{steady})
}

func (m *measureTotals) measure() Measure {
	if m.steady.Means() == nil {
		return Measure{Steady: math.NaN(), SteadyStdErr: math.NaN()}
	}
	return Measure{m.bySample.Means(), m.bySample.StdErrs(), m.steady.Means()[0], m.steady.StdErrs()[0], m.byNode.Means(), m.byNode.StdErrs()}
}

// addRecorded makes a value NaN unless every trial has it.
func (c *curveTotals) addRecorded(recorded map[string][]float64, trials int) {
	if c.recorded == nil {
		c.recorded = map[string][]float64{}
	}
	for name, values := range recorded {
		isNew := c.recorded[name] == nil
		if c.recorded[name] = added(c.recorded[name], values); isNew && trials > 1 {
			engine.Fill(c.recorded[name], math.NaN())
		}
	}
	for name, total := range c.recorded {
		if recorded[name] == nil {
			engine.Fill(total, math.NaN())
		}
	}
}

func added(total, values []float64) []float64 {
	if total == nil {
		return slices.Clone(values)
	}
	floats.Add(total, values)
	return total
}

// result returns that of the trials so far, or nil unless there are more than some number.
func (t *totals) result(moreThan int) *Result {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.trials <= moreThan {
		return nil
	}
	j := t.job
	r := &Result{
		Plan: Plan{Experiment: j.Experiment, Algorithms: j.algorithms}.snapshot(), Steady: j.steady,
		Kernel: j.kernels.Name, Version: Version, Partial: t.trials < j.Trials,
	}
	if r.Plan.Experiment.Trials = t.trials; r.Partial {
		r.WarningDetails = warningf(WarnPartial, "", "this result is partial: it holds %d of the %d trials that were asked for", t.trials, j.Trials)
	}
	for _, c := range t.curves {
		r.WarningDetails = append(r.WarningDetails, c.nan...)
	}
	events := slices.SortedFunc(maps.Values(t.events), func(a, b Warning) int { return cmp.Compare(a.String(), b.String()) })
	r.WarningDetails = slices.Concat(r.WarningDetails, j.warnings, events)
	if t.bridged {
		r.WarningDetails = append(r.WarningDetails, warningf(WarnInput, "", "at some samples no node has data; there a trial's error is taken as the mean of its %d values before", bridge)...)
	}
	for a := range t.curves {
		curve := t.curve(a)
		r.Curves, r.WarningDetails = append(r.Curves, curve), append(r.WarningDetails, curve.warnings(j, t.trials)...)
	}
	r.Warnings = inWords(r.WarningDetails)
	return r
}

func (t *totals) curve(algorithm int) Curve {
	j, c := t.job, &t.curves[algorithm]
	mean := func(total []float64) []float64 {
		means := slices.Clone(total)
		for i := range means {
			means[i] /= float64(t.trials)
		}
		return means
	}
	series := func(total []float64) [][]float64 { return slices.Collect(slices.Chunk(mean(total), j.Iterations)) }
	msd, emse := c.msd.measure(), c.emse.measure()
	if j.Noise == nil {
		emse.blank()
	}
	if j.lacksMSD[algorithm] {
		msd.blank()
	}
	curve := Curve{
		Name: j.names[algorithm], MSD: msd.BySample, StdErr: msd.StdErr, SteadyMSD: msd.Steady, SteadyStdErr: msd.SteadyStdErr,
		NodeMSD: msd.ByNode, NodeStdErr: msd.NodeStdErr, EMSE: emse,
		Sent: c.sent / float64(t.trials), Bits: c.bits / float64(t.trials), Resets: c.resets, Diverged: c.diverged, Divergence: c.first,
	}
	if !j.lacksMSD[algorithm] {
		curve.NodeCurves = series(c.nodeCurves)
	}
	if j.Measure != nil {
		curve.OwnMetric, curve.Own = metricOf(j.Measure), c.own.measure()
	}
	if c.weights != nil {
		curve.Weights = slices.Collect(slices.Chunk(series(c.weights), j.weightsLength()))
	}
	for name, total := range c.recorded {
		if curve.Recorded == nil {
			if curve.Recorded = map[string][]float64{}; j.KeepNodeCurves {
				curve.NodeRecorded = map[string][][]float64{}
			}
		}
		if name, byNode := strings.CutSuffix(name, byNodeMark); byNode {
			curve.NodeRecorded[name] = series(total)
		} else {
			curve.Recorded[name] = mean(total)
		}
	}
	curve.Bound, curve.Scale, curve.Resetting = curve.Recorded[boundName], curve.Recorded[scaleName], curve.Recorded[resettingName]
	if curve.Resetting == nil && c.resettable {
		curve.Resetting = make([]float64, len(curve.Bound)) // empty if records are skipped, so that tables still show the resets
	}
	return curve
}

func (c Curve) warnings(j *job, trials int) []Warning {
	if d := c.Divergence; c.Diverged > 0 {
		return warningf(WarnDivergence, c.Name, "%s diverged in %d of %d trials, earliest in trial %d at node %d, sample %d; its error is infinite from there on, and a smaller step size may help",
			c.Name, c.Diverged, trials, d.Trial, d.Node, d.Sample)
	}
	suspicious := 1e6
	if j.heavyTails { // one impulse can do that much to a stable algorithm
		suspicious = 1e10
	}
	if last, norm := c.MSD[len(c.MSD)-1], dot(j.Target, j.Target); norm > 0 && last > suspicious*norm {
		return warningf(WarnDivergence, c.Name, "%s ends %.0f dB worse than an estimate of zero; it may be diverging", c.Name, DB(last/norm))
	}
	return nil
}
