package work

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/engine"
)

// Measure says what a job keeps of its trials.
type Measure struct {
	// Metric is empty for the MSD, as in blocks of release 1.0.0.
	Metric rdrls.Metric
	Curve  Extent
	// EachTrial asks for Tally.Each.
	EachTrial bool
	// Parts asks for Tally.ByNode, and for Early, Late and Fall in each trial.
	Parts bool
	// Stretches, if set, cuts the steady span into so many, each of which is an entry of Tally.Each.
	Stretches int
	// ScoreOnly says that Tally.Other and Recorded will not be read, so that runs need not find them.
	ScoreOnly bool
	// Level is the power at which Trial.Reached is read.
	Level float64
}

// Choose returns the plainest measure of a metric, and the experiment with what it needs to give that metric. An empty
// one means the experiment's own measure, or else the MSD, or the MSE where there is no MSD. A metric without meaning is refused.
func Choose(x rdrls.Experiment, metric rdrls.Metric, algorithms ...rdrls.Algorithm) (rdrls.Experiment, Measure, error) {
	if metric = rdrls.Metric(strings.ToLower(string(metric))); metric != "" {
		plan, err := rdrls.Plan{Experiment: x}.With("metric", string(metric))
		if err != nil {
			return x, Measure{}, err
		}
		x = plan.Experiment
	}
	metrics, err := x.Metrics(algorithms...)
	if err != nil {
		return x, Measure{}, err
	}
	if metric = cmp.Or(metric, metrics[0]); !slices.Contains(metrics, metric) {
		return x, Measure{}, errNoMetric(metric)
	}
	if metric == rdrls.MSE && x.Measure == nil {
		x.Measure = rdrls.SquaredError{}
	} else if metric == rdrls.MSD {
		metric = ""
	}
	return x, Measure{Metric: metric}, nil
}

func errNoMetric(metric rdrls.Metric) error {
	if metric == rdrls.EMSE {
		return errors.New("there is no EMSE here, since the noise in the source's data is not known; use --metric mse")
	}
	return errors.New("there is no MSD here, since the source has no true weights or an algorithm has an output of its own; use --metric mse")
}

// HasFloor reports whether the metric may stay close to that of an estimate of zero even for the best estimate, as the MSE does in loud noise.
func (m Measure) HasFloor() bool { return m.Metric != "" && m.Metric != rdrls.EMSE }

// Named returns the metric.
func (m Measure) Named() rdrls.Metric { return cmp.Or(m.Metric, rdrls.MSD) }

// Extent is how much of the mean curve a tally holds.
type Extent int

// The extents. The first is the zero value because blocks of release 1.0.0 have it.
const (
	ToSteadySpan Extent = iota
	NoCurve
	WholeCurve
)

// Samples returns those at which a tally holds the curve.
func (e Extent) Samples(steady rdrls.Span, iterations int) []int {
	switch e {
	case NoCurve:
		return nil
	case WholeCurve:
		return KeptSamples(iterations)
	}
	return KeptSamples(steady.To)
}

// KeptSamples returns the samples up to last at which a tally holds the MSD: each of
// the first 8192, and then one in every 0.025%, so that a long run's block stays small.
func KeptSamples(last int) []int {
	samples := make([]int, 0, min(last, 8192))
	for sample := 1; sample <= last; sample += max(1, sample/4096) {
		samples = append(samples, sample)
	}
	return samples
}

// Tally is one algorithm's results over some trials. What it says of the MSD holds for the measure's metric.
type Tally struct {
	// Steady is the mean of the trials' steady-state MSD, and Squares the sum of their squared distances from it.
	Steady, Squares float64
	// Whole and WholeSquares are the same of Trial.Whole.
	Whole, WholeSquares float64
	// Other and OtherSquares are as Steady and Squares, for the EMSE if the metric is the MSD, and otherwise for the MSD.
	Other, OtherSquares float64
	// Sent and Bits are as in [rdrls.Curve], and Recorded holds each recorded value's mean over the steady span.
	Sent, Bits float64
	Recorded   map[string]float64
	// Curve is the mean MSD at the samples of the measure's Extent, and Last at the end of the run.
	Curve    []float64
	Last     float64
	Diverged int
	Each     []Trial
	// ByNode is each node's mean over the steady span.
	ByNode []float64
}

// Trial is what the scores need to know of one trial.
type Trial struct {
	// Whole is the mean over all samples of the MSD in decibels, and Steady the steady-state MSD in decibels.
	Whole, Steady float64
	// Reached is the first sample at which the MSD is at most Measure.Level. If
	// there is none up to the end of the steady span, it is the sample after that.
	Reached int
	// Early is as Whole for the samples before the steady span and any sudden change, and Late for those after the change.
	// Fall is by how much the later half of the steady span lies below the earlier. Each is NaN if it has no samples.
	Early, Late, Fall float64
}

// tallyOf takes the curve of a single trial.
func (m Measure) tallyOf(c rdrls.Curve, steady rdrls.Span, changeAfter int, samples []int) Tally {
	own, other := c.Measure(m.Named()), c.Measure(rdrls.MSD)
	if m.Metric == "" {
		other = c.Measure(rdrls.EMSE)
	}
	values, level := own.BySample, own.Steady
	if m.Metric == rdrls.MSE {
		values = pooled(values, len(own.ByNode))
	}
	// Without noise the error can be exactly zero, which says no more than one at the level of rounding.
	least := max(1e-32*min(values[0], 1e150), 1e-300)
	t := Tally{Steady: level, Last: values[len(values)-1], Diverged: c.Diverged, Whole: meanDB(values, least)}
	t.Other, t.Sent, t.Bits, t.Recorded = other.Steady, c.Sent, c.Bits, map[string]float64{}
	for name, recorded := range c.Recorded {
		for _, value := range recorded[steady.From-1 : steady.To] {
			t.Recorded[name] += value
		}
		t.Recorded[name] /= float64(steady.To - steady.From + 1)
	}
	t.Curve = slices.Grow(t.Curve, len(samples))
	for _, sample := range samples {
		t.Curve = append(t.Curve, own.BySample[sample-1])
	}
	if m.EachTrial {
		reached := 1 + slices.IndexFunc(values[:steady.To], func(v float64) bool { return v <= m.Level })
		if reached == 0 {
			reached = steady.To + 1
		}
		t.Each = []Trial{{Whole: t.Whole, Steady: rdrls.DB(max(level, least)), Reached: reached}}
	}
	if m.EachTrial && m.Parts {
		trial, middle := &t.Each[0], (steady.From-1+steady.To)/2
		trial.Early, trial.Late = meanDB(values[:min(steady.From-1, changeAfter)], least), meanDB(values[changeAfter:], least)
		trial.Fall = meanDB(values[steady.From-1:middle], least) - meanDB(values[middle:steady.To], least)
		t.ByNode = own.ByNode
	}
	if m.Stretches > 0 {
		span, early := values[steady.From-1:steady.To], meanDB(values[:steady.From-1], least)
		for t.Each = nil; len(t.Each) < m.Stretches; {
			score := meanDB(span[len(t.Each)*len(span)/m.Stretches:(len(t.Each)+1)*len(span)/m.Stretches], least)
			t.Each = append(t.Each, Trial{Whole: score, Steady: score, Early: early, Late: math.NaN(), Fall: math.NaN()})
		}
	}
	return t
}

// pooled replaces squared errors by their means over runs of samples that hold at least 16 of them.
// The logarithm of a single one has a mean 5.5 dB too low, and none at all if the data are rounded.
func pooled(values []float64, nodes int) []float64 {
	const fewest = 16
	means, length := slices.Clone(values), (fewest+nodes-1)/nodes
	for from := 0; length > 1 && from < len(values); from += length {
		to := min(from+length, len(values))
		engine.Fill(means[from:to], engine.MeanOf(values[max(0, to-length):to], nil))
	}
	return means
}

// meanDB multiplies the powers and keeps their exponents apart, since a logarithm of each would cost as much as LMS does.
func meanDB(powers []float64, least float64) float64 {
	product, exponent := 1.0, 0
	for _, power := range powers {
		if product *= max(power, least); product > 1e8 || product < 1e-8 {
			fraction, shift := math.Frexp(product)
			product, exponent = fraction, exponent+shift
		}
	}
	return (rdrls.DB(product) + float64(exponent)*rdrls.DB(2)) / float64(len(powers))
}

// merge joins means and spreads by the formula of Chan, Golub and LeVeque. The added trials are a share of all.
// The conversions forbid fused multiply-adds, so that a folder sums alike on any processor.
func (t *Tally) merge(added Tally, before, share float64) {
	mean := func(old, added float64) float64 {
		if math.IsInf(old, 1) {
			return old
		}
		return old + float64((added-old)*share)
	}
	spread := func(gap float64) float64 { return float64(gap * gap * before * share) }
	t.Squares += added.Squares + spread(added.Steady-t.Steady)
	t.WholeSquares += added.WholeSquares + spread(added.Whole-t.Whole)
	t.Steady, t.Whole, t.Last = mean(t.Steady, added.Steady), mean(t.Whole, added.Whole), mean(t.Last, added.Last)
	t.OtherSquares += added.OtherSquares + spread(added.Other-t.Other)
	t.Other, t.Sent = mean(t.Other, added.Other), mean(t.Sent, added.Sent)
	t.Bits = mean(t.Bits, added.Bits)
	recorded := map[string]float64{}
	for _, some := range []map[string]float64{t.Recorded, added.Recorded} {
		for name := range some {
			recorded[name] = mean(t.Recorded[name], added.Recorded[name])
		}
	}
	t.Recorded = recorded
	t.Diverged, t.Each = t.Diverged+added.Diverged, append(t.Each, added.Each...)
	for k := range t.ByNode {
		t.ByNode[k] = mean(t.ByNode[k], added.ByNode[k])
	}
	for i := range t.Curve {
		t.Curve[i] = mean(t.Curve[i], added.Curve[i])
	}
}

// StdErr returns the standard error of a mean from its sum of squares. It is NaN after one trial, or if the mean is infinite.
func StdErr(mean, squares float64, trials int) float64 {
	if math.IsInf(mean, 1) {
		return math.NaN()
	}
	return math.Sqrt(squares / (float64(trials) * float64(trials-1)))
}
