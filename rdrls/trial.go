package rdrls

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// divergedAt is the squared deviation that counts as divergence. It is beyond
// what any impulse does to a stable algorithm, and its square still fits a float64.
const divergedAt = 1e150

// record is what one trial leaves. Its storage serves one trial after another.
type record struct {
	traces   []trace // by algorithm
	warnings map[string]string
}

// trace is one algorithm's part of a record. Values by sample are means over the nodes.
type trace struct {
	msd                  []float64
	xi, scale, resetting []float64 // nil without a bound
	resets               int
	nodeMSD              []float64 // over the steady span
	nodeCurves           []float64 // by node, then sample; nil unless asked for
	divergence           *Divergence
}

func newRecord(j *job) *record {
	rec := &record{traces: make([]trace, len(j.algorithms))}
	for a := range rec.traces {
		t := &rec.traces[a]
		t.msd, t.nodeMSD = make([]float64, j.Iterations), make([]float64, j.Network.Nodes())
		if j.KeepNodeCurves {
			t.nodeCurves = make([]float64, j.Iterations*j.Network.Nodes())
		}
	}
	return rec
}

// observer measures one runner through one trial.
type observer struct {
	*runner
	*trace
	job        *job
	trial      int
	deviations []float64
	wasReset   bool
}

func (j *job) runTrial(ctx context.Context, trial int, rec *record) (err error) {
	e := newEngine(j.Network, len(j.Target), j.kernels, j.teamSize)
	defer e.team.stop()
	const models = "the input, noise or change model"
	culprit := models
	defer func() {
		if value := recover(); value != nil {
			err = panicError(fmt.Sprintf("trial %d, sample %d: %s", trial+1, e.sample, culprit), value)
		}
	}()
	data, err := newSource(&j.Experiment, trial, e)
	if err != nil {
		return err
	}
	culprit = "an algorithm's Start method"
	updates, err := j.startAll()
	if err != nil {
		return err
	}
	observers := make([]*observer, len(updates))
	for a, update := range updates {
		observers[a] = newObserver(j, trial, newRunner(e, update, j.weights[a]), &rec.traces[a], data.target)
	}

	// Small networks look up only now and then, since the counter is shared between cores.
	pause := max(1, 1024/e.nodes)
	for done := 0; done < j.Iterations; {
		samples := min(pause, j.Iterations-done)
		for range samples {
			culprit = models
			if err := data.next(); err != nil {
				return fmt.Errorf("trial %d, %w", trial+1, err)
			}
			e.advance()
			for a, o := range observers {
				if o.divergence == nil {
					culprit = j.names[a]
					o.step()
					o.measure()
				}
			}
		}
		done += samples
		j.samplesDone.Add(int64(samples))
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	for _, o := range observers {
		floats.Scale(1/float64(j.steady.To-j.steady.From+1), o.nodeMSD)
	}
	rec.warnings = map[string]string{}
	for _, w := range e.warnings {
		rec.warnings[w.what] = fmt.Sprintf("trial %d, %v", trial+1, w)
	}
	return nil
}

func newObserver(j *job, trial int, r *runner, t *trace, target []float64) *observer {
	o := &observer{runner: r, trace: t, job: j, trial: trial, deviations: make([]float64, r.nodes)}
	t.resets, t.divergence = 0, nil
	clear(t.nodeMSD)
	if r.bound != nil && t.xi == nil {
		t.xi, t.scale, t.resetting = make([]float64, j.Iterations), make([]float64, j.Iterations), make([]float64, j.Iterations)
	}
	r.after = func(s span, estimates rows) { r.kernels.Distances(o.deviations[s.lo:s.hi], estimates.of(s), target) }
	return o
}

func (o *observer) measure() {
	i, share := o.sample-1, 1/float64(o.nodes)
	total := sum(o.deviations)
	if !(total < divergedAt) {
		o.diverge()
		return
	}
	o.msd[i] = total * share
	if o.job.steady.From <= o.sample && o.sample <= o.job.steady.To {
		floats.Add(o.nodeMSD, o.deviations)
	}
	if o.nodeCurves != nil {
		for k, deviation := range o.deviations {
			o.nodeCurves[k*len(o.msd)+i] = deviation
		}
	}
	if b := o.bound; b != nil {
		o.xi[i], o.scale[i] = sum(b.Xi[:o.nodes])*share, sum(b.Scale[:o.nodes])*share
		o.resetting[i] = float64(b.resetting) / float64(o.nodes)
		if b.resetting > 0 && !o.wasReset {
			o.resets++
		}
		o.wasReset = b.resetting > 0
	}
}

// diverge ends the algorithm's trial. Its MSD is infinite from here on, since
// a mean over the surviving trials would flatter it.
func (o *observer) diverge() {
	i := o.sample - 1
	o.divergence = &Divergence{Trial: o.trial + 1, Node: o.wildestNode() + 1, Sample: o.sample}
	fill(o.msd[i:], math.Inf(1))
	if o.sample <= o.job.steady.To {
		fill(o.nodeMSD, math.Inf(1))
	}
	for curve := range slices.Chunk(o.nodeCurves, len(o.msd)) {
		fill(curve[i:], math.Inf(1))
	}
	if o.bound != nil {
		fill(o.xi[i:], math.NaN())
		fill(o.scale[i:], math.NaN())
		fill(o.resetting[i:], math.NaN())
	}
}

func fill(values []float64, value float64) {
	for j := range values {
		values[j] = value
	}
}

// sum adds in an order fixed by the length. gonum's Sum varies it with the
// slice's address, which would make results differ from run to run.
func sum(values []float64) float64 {
	var even, odd float64
	for ; len(values) > 1; values = values[2:] {
		even, odd = even+values[0], odd+values[1]
	}
	if len(values) == 1 {
		even += values[0]
	}
	return even + odd
}
