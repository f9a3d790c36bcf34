package rdrls

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls/internal/engine"
)

// divergedAt is the squared deviation that counts as divergence. It is beyond
// what any impulse does to a stable algorithm, and its square still fits a float64.
const divergedAt = 1e150

// outcome is what one trial leaves. Its storage serves one trial after another.
type outcome struct {
	trial  int
	traces []trace // by algorithm
	events []engine.Event
}

// trace is one algorithm's part of an outcome. Values by sample are means over the honest nodes.
type trace struct {
	msd, emse, own measured // own is empty unless the experiment has a Measure
	recorded       map[string][]float64
	nodeCurves     []float64 // by node, then sample; nil unless asked for
	weights        []float64 // by cluster, then tap, then sample; nil unless asked for
	resets         int
	resettable     bool // it records a bound or resets
	sent, bits     float64
	bridged        bool // some gap in a curve was filled
	divergence     *Divergence
	nan            *strayNaN
}

// measured is one measure by sample, and by node over the steady span.
// seen counts the values behind byNode, where some may be missing.
type measured struct{ bySample, byNode, seen []float64 }

// byNodeMark ends the name under which a recorded value is held by node, then sample. No user's name can have it.
const byNodeMark = "\x00"

func newOutcome(j *job) *outcome {
	out, nodes := &outcome{traces: make([]trace, len(j.algorithms))}, j.Network.Nodes()
	blank := func() measured {
		return measured{make([]float64, j.Iterations), make([]float64, nodes), make([]float64, nodes)}
	}
	for a := range out.traces {
		t := &out.traces[a]
		if t.msd = blank(); !j.skipsEMSE {
			t.emse = blank()
		}
		if j.Measure != nil {
			t.own = blank()
		}
		if j.KeepNodeCurves {
			t.nodeCurves = make([]float64, j.Iterations*nodes)
		}
		if j.KeepWeights {
			t.weights = make([]float64, j.Iterations*j.weightCount())
		}
	}
	return out
}

// weightCount is how many numbers the mean weights hold at one sample.
func (j *job) weightCount() int {
	if j.Clusters != nil {
		return j.weightsLength() * j.Clusters.count()
	}
	return j.weightsLength()
}

func (j *job) runTrial(ctx context.Context, trial int, out *outcome) (err error) {
	e := j.newEngine(j.kernels, trial, j.teamSize)
	defer e.Team.Stop()
	const models = "the input, noise, change or source model"
	culprit := models
	defer func() {
		if value := recover(); value != nil {
			err = panicError(fmt.Sprintf("trial %d, sample %d: %s", trial+1, e.Sample, culprit), value)
		}
	}()
	found, err := j.surveyOf(trial)
	if err != nil {
		return err
	}
	data, err := newSource(&j.Experiment, trial, e, found)
	if err != nil {
		return err
	}
	observers, site := make([]*observer, len(j.algorithms)), j.site(trial)
	for a, algorithm := range j.algorithms {
		culprit = j.names[a]
		update, err := start(algorithm, site.setup, "", j.Rule)
		if err != nil {
			return err
		}
		observers[a] = newObserver(j, trial, site.run(e, update, j.configs[a]), &out.traces[a], data)
		if observers[a].algorithm = algorithm; j.Measure != nil {
			if err := observers[a].startOwnMeasure(); err != nil {
				return err
			}
		}
	}

	// Small networks look up only now and then, since the counter is shared between cores.
	pause := max(1, 1024/e.Nodes)
	for done := 0; done < j.Iterations; {
		samples := min(pause, j.Iterations-done)
		for sample, waiting := done, false; waiting || sample < done+samples; {
			culprit = models
			if err := data.next(); err != nil {
				return fmt.Errorf("trial %d, %w", trial+1, err)
			}
			e.Advance()
			sample, waiting = data.targets.timeline.counted(e.Sample)
			for a, o := range observers {
				if o.divergence == nil {
					culprit = j.names[a]
					o.step(sample, waiting)
				}
			}
		}
		done += samples
		j.samplesDone.Add(int64(samples))
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	for a, o := range observers {
		if err := o.finish(); err != nil {
			return fmt.Errorf("%s: %w", j.names[a], err)
		}
	}
	out.trial, out.events = trial, e.Events
	return nil
}

// observer runs and measures one algorithm through one trial.
type observer struct {
	*trace
	algorithm Algorithm
	net       *State
	job       *job
	data      *source
	trial     int
	// ran counts the samples up to a divergence.
	ran int
	// errorsServe says that the algorithm's own errors, less the noise, give the excess errors.
	errorsServe        bool
	deviations, excess []float64
	series             [][]float64 // of net.records
	nodeSeries         [][]float64 // the same by node, if they are kept
	measurer           *ownMeasure
	resetting          *record
	wasReset           bool
	deviationPhase     func(engine.Group)
	weightShare        []float64 // by node, in its cluster's mean
}

func newObserver(j *job, trial int, net *State, t *trace, data *source) *observer {
	r := net.runner
	o := &observer{
		trace: t, net: net, job: j, data: data, trial: trial, deviations: make([]float64, r.Nodes), excess: make([]float64, r.Nodes),
		errorsServe: data.exact == r.U && r.Estimates() == r.W,
	}
	t.resets, t.divergence = 0, nil
	for _, m := range []measured{t.msd, t.emse, t.own} {
		clear(m.byNode)
		clear(m.seen)
	}
	clear(t.weights)
	o.deviationPhase = func(g engine.Group) { data.targets.deviations(o.deviations, r.Estimates(), g) }
	if data.targets.clusters == nil {
		r.AimAt(data.targets.aims.Data)
	}
	if first := j.InitialWeights; first != nil {
		r.SetEstimates(func(int) []float64 { return first })
	}
	if j.KeepWeights {
		o.weightShare = j.sharesInClusters()
	}
	return o
}

// sharesInClusters gives each node's weight in the mean over its cluster's honest nodes.
func (j *job) sharesInClusters() []float64 {
	nodes := j.Network.Nodes()
	share, sizes, clusters := make([]float64, nodes), make([]float64, nodes), append(j.Clusters.byNode(nodes), make([]int, nodes)...)
	for k := range share {
		if !slices.Contains(j.Liars, k) {
			share[k] = 1
			sizes[clusters[k]]++
		}
	}
	for k := range share {
		share[k] /= sizes[clusters[k]]
	}
	return share
}

// step takes the number of the sample in the results, which leave it out if the trial is waiting.
func (o *observer) step(sample int, waiting bool) {
	r := o.net.runner
	switch {
	case o.net.outputs != nil:
		r.Run()
		r.Kernels.SquaredGaps(o.excess, o.data.cleanSignal(), o.net.outputs)
	case o.job.skipsEMSE:
		r.Run()
	case o.errorsServe && !o.data.wild:
		r.Run()
		r.Kernels.SquaredGaps(o.excess, r.E, o.data.v)
	default:
		o.data.excessErrors(o.excess, r.Estimates())
		r.Run()
	}
	i, steady := sample-1, o.job.steady.From <= sample && sample <= o.job.steady.To
	msd, known := r.Deviation()
	if !known || steady || o.nodeCurves != nil {
		r.Team.Each(o.deviationPhase)
	}
	if !known {
		msd = r.Mean(o.deviations)
	}
	if r.Sample == 1 {
		o.openRecords()
	}
	if !(msd*float64(r.Nodes) < divergedAt) || o.net.outputs != nil && !(engine.Sum(o.excess) < divergedAt) {
		o.diverge(sample)
		return
	}
	if o.resetting != nil {
		if o.resetting.mean > 0 && !o.wasReset {
			o.resets++
		}
		o.wasReset = o.resetting.mean > 0
	}
	if waiting {
		return
	}
	if o.msd.bySample[i] = msd; steady {
		floats.Add(o.msd.byNode, o.deviations)
	}
	switch {
	case o.job.skipsEMSE:
	case o.job.Source != nil:
		o.takeSome(o.emse, o.whereSampled(o.excess), sample)
	default:
		if o.emse.bySample[i] = r.Mean(o.excess); steady {
			floats.Add(o.emse.byNode, o.excess)
		}
	}
	if o.measurer != nil {
		o.takeSome(o.own, o.measureOwn(), sample)
	}
	for n, series := range o.series {
		series[i] = o.net.records[n].mean
	}
	if o.nodeCurves != nil || o.weights != nil {
		o.keepExtras(i)
	}
}

func (o *observer) openRecords() {
	o.resetting = o.net.recorded(resettingName)
	if o.resettable = o.resetting != nil || o.net.recorded(boundName) != nil; o.job.skipsRecords {
		return
	}
	spare := o.recorded
	o.recorded = map[string][]float64{}
	open := func(name string, length int) []float64 {
		if o.recorded[name] = spare[name]; spare[name] == nil {
			o.net.runner.Reserve(float64(length) * float64(o.job.outcomes()+2))
			o.recorded[name] = make([]float64, length)
		}
		return o.recorded[name]
	}
	for _, rec := range o.net.records {
		if o.series = append(o.series, open(rec.fullName, o.job.Iterations)); o.job.KeepNodeCurves {
			o.nodeSeries = append(o.nodeSeries, open(rec.fullName+byNodeMark, o.job.Iterations*o.net.nodes))
		}
	}
}

func (o *observer) keepExtras(i int) {
	samples, w := o.job.Iterations, o.net.runner.Estimates()
	for k, deviation := range o.deviations {
		if o.nodeCurves != nil {
			o.nodeCurves[k*samples+i] = deviation
		}
		for n, series := range o.nodeSeries {
			series[k*samples+i] = o.net.records[n].byNode[k]
		}
		for tap := 0; o.weights != nil && o.weightShare[k] != 0 && tap < w.Length; tap++ {
			o.weights[(o.data.targets.cluster(k)*w.Length+tap)*samples+i] += o.weightShare[k] * w.Row(k)[tap]
		}
	}
}

// diverge ends the algorithm's trial. Its measures are infinite from here on, since
// a mean over the surviving trials would flatter it.
func (o *observer) diverge(sample int) {
	r := o.net.runner
	i := sample - 1
	o.ran = r.Sample
	o.net.checkEstimates(o.algorithm)
	o.divergence = &Divergence{Trial: o.trial + 1, Node: r.WildestNode() + 1, Sample: sample}
	for _, m := range []measured{o.msd, o.emse, o.own} {
		if engine.Fill(m.bySample[min(i, len(m.bySample)):], math.Inf(1)); sample <= o.job.steady.To {
			engine.Fill(m.byNode, math.Inf(1))
		}
	}
	for curve := range slices.Chunk(o.nodeCurves, o.job.Iterations) {
		engine.Fill(curve[i:], math.Inf(1))
	}
	for _, all := range slices.Concat(o.series, o.nodeSeries, [][]float64{o.weights}) {
		for series := range slices.Chunk(all, o.job.Iterations) {
			engine.Fill(series[i:], math.NaN())
		}
	}
}

func (o *observer) finish() error {
	r := o.net.runner
	share := 1 / float64(o.job.steady.To-o.job.steady.From+1)
	floats.Scale(share, o.msd.byNode)
	if o.bridged = o.own.closeGaps(); o.job.Source == nil {
		floats.Scale(share, o.emse.byNode)
	} else if o.emse.closeGaps() {
		o.bridged = true
	}
	nodes, samples := float64(r.Nodes), float64(cmp.Or(o.ran, r.Sample))
	o.sent, o.bits = r.Sent/nodes/samples, r.Bits()/nodes/samples
	o.nan = o.net.nan
	return o.net.unused()
}
