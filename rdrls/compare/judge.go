package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/work"
)

const (
	// edge is the share of a range, at either end, in which a best value is suspect.
	edge = 0.02
	// floorSlack is how far, in decibels, a steady state may lie from the floor and still count as equal to it.
	floorSlack = 1.5
	// lateGain, in decibels near the end of a search, suggests that it had not finished.
	lateGain = 0.5
	// fewTrials is the number below which the intervals miss too often on skewed scores.
	fewTrials = 30
)

// report takes the results of the fresh trials, one for each entrant.
func (t *contest) report(finals []*request) *Result {
	r := &Result{
		Plan: rdrls.Plan{Experiment: t.x}, Score: t.Score, Metric: t.plain.Named(), Effort: t.Effort, TuningTrials: t.TuningTrials,
		Steady: finals[0].last.Steady, Samples: work.KeptSamples(t.x.Iterations),
		Blocks: t.runner.blocks, Reused: t.runner.reused, inSamples: t.goal.Kind == work.Speed,
	}
	var ofRuns []rdrls.Warning
	for _, final := range finals {
		entry := t.entryOf(final.entrant, final.tallies[0])
		t.doubt(&entry, final.tallies[0], r)
		r.Entries, ofRuns = append(r.Entries, entry), work.AddDoubts(ofRuns, withoutAdviceOnTuned(final.last.Doubts, entry))
	}
	slices.SortStableFunc(r.Entries[len(t.Algorithms):], func(a, b Entry) int { return cmp.Compare(a.rank(), b.rank()) })
	for _, entry := range r.Entries {
		r.Plan.Algorithms = append(r.Plan.Algorithms, entry.Algorithm)
	}
	r.pair(len(t.Algorithms))
	if t.x.Trials < fewTrials {
		t.warn("%d trials may miss an algorithm's rare failures, and then the intervals are too narrow; use at least %d for a result to publish", t.x.Trials, fewTrials)
	}
	for _, w := range ofRuns {
		t.warn("%v", w)
	}
	r.Warnings = t.warnings
	return r
}

// withoutAdviceOnTuned drops the rule of thumb on the size of delta or mu, if tuning chose them. What a guard did at some sample stays.
func withoutAdviceOnTuned(warnings []rdrls.Warning, e Entry) []rdrls.Warning {
	if slices.ContainsFunc(e.Parameters, func(p Parameter) bool { return !p.Tuned && (p.Name == "delta" || p.Name == "mu") }) {
		return warnings
	}
	return slices.DeleteFunc(slices.Clone(warnings), func(w rdrls.Warning) bool { return w.Kind == rdrls.WarnScale && w.Sample == 0 })
}

// pair compares each of the first few entries with all that follow it.
func (r *Result) pair(named int) {
	pairs := named*(named-1)/2 + named*(len(r.Entries)-named)
	for n, entry := range r.Entries[:named] {
		for _, other := range r.Entries[n+1:] {
			r.Differences = append(r.Differences, difference(entry, other, (1-confidence)/float64(pairs))) // Bonferroni's rule
		}
	}
}

// rank is the score, or +Inf if that does not count.
func (e Entry) rank() float64 {
	if e.offFloor {
		return math.Inf(1)
	}
	return e.Score
}

func (t *contest) entryOf(e *entrant, tally work.Tally) Entry {
	entry := Entry{
		Name: e.name, Algorithm: e.chosen(), Rival: e.rival, Scores: t.scores(tally), Curve: tally.Curve, Diverged: tally.Diverged,
		Sent: tally.Sent, Steady: tally.Steady, SteadyStdErr: work.StdErr(tally.Steady, tally.Squares, t.x.Trials),
	}
	entry.Score, entry.Low, entry.High = interval(entry.Scores, 1-confidence)
	lowest := math.Inf(1)
	for _, p := range e.search.tried {
		lowest = min(lowest, p.loss-e.search.pullOn(p.values))
		entry.Tuning = append(entry.Tuning, lowest)
	}
	if n := len(entry.Tuning); n == t.Effort && entry.Tuning[n-1-n/5]-lowest > lateGain {
		t.warn("%s gained %.1f dB in the last fifth of its tuning, so more effort may improve it", e.name, entry.Tuning[n-1-n/5]-lowest)
	}
	for _, f := range param.List(entry.Algorithm) {
		p := Parameter{Name: f.Name, Value: f.Value, Fixed: slices.Contains(e.fixed, f.Name)}
		if j := slices.IndexFunc(e.space, func(d dimension) bool { return d.name == f.Name }); j >= 0 {
			d := e.space[j]
			if e.best != nil {
				d = e.space.at(j, e.best)
			}
			p.Tuned, p.From, p.To = true, d.from, d.to
			if p.AtEdge = d.atEdge(p.Value); p.AtEdge {
				t.warnOfEdge(e, d, p.Value)
			}
		} else if f.Optional() && f.Value == 0 {
			continue
		}
		entry.Parameters = append(entry.Parameters, p)
	}
	return entry
}

// atEdge also holds for a value as given that lies outside the range, and beat all those inside.
func (d dimension) atEdge(value float64) bool {
	return d.place(value) <= edge && !d.atLimit[0] || d.place(value) >= 1-edge && !d.atLimit[1]
}

func (t *contest) warnOfEdge(e *entrant, d dimension, value float64) {
	whose := "its range"
	if d.guessed {
		whose = "the range that was guessed for it"
	}
	t.warn("%s: the best %s, %s, is at the edge of %s, %s to %s, so a better value may lie beyond; search a wider range",
		e.name, d.name, param.Format(value), whose, param.Format(d.from), param.Format(d.to))
}

// doubt warns where an entry's score could mislead.
func (t *contest) doubt(e *Entry, tally work.Tally, r *Result) {
	steady := rdrls.DB(e.Steady)
	switch {
	case e.Diverged > 0:
		t.warn("%s diverged in %d of %d trials, so it has no score", e.Name, e.Diverged, t.x.Trials)
	case work.Near*slices.Min(e.Curve) > t.untrained && t.untrained > 0 && t.goal.Kind != work.Speed:
		t.warn("%s never comes 3 dB below an estimate of zero; either it cannot learn in this scenario, or its ranges do not suit it", e.Name)
	case t.goal.Kind == work.Speed:
		if e.offFloor = steady > t.goal.Floor+floorSlack; e.offFloor {
			t.warn("%s could not be tuned down to the floor of %g dB: its steady state is %.1f dB, so its speed is not compared", e.Name, t.goal.Floor, steady)
		} else if steady < t.goal.Floor-floorSlack {
			t.warn("%s could not be tuned up to the floor of %g dB: its steady state is %.1f dB, so it might be faster at that floor", e.Name, t.goal.Floor, steady)
		}
	case t.goal.Kind == work.Curve:
		t.doubtSpread(e, areaUnder(e.Curve, r.Samples, t.x.Iterations))
	default:
		t.doubtSpread(e, steady)
		if r.Steady.To < t.x.Iterations && tally.Last > 100*e.Steady {
			t.warn("%s ends %.0f dB above its steady state: it has not recovered from the change of target, which this score does not count", e.Name, rdrls.DB(tally.Last)-steady)
		}
	}
}

// doubtSpread compares the score, a mean of decibels, with the decibels of the mean that a figure shows.
func (t *contest) doubtSpread(e *Entry, ofMeanCurve float64) {
	if gap := ofMeanCurve - e.Score; gap > 3 {
		t.warn("%s: the mean curve lies %.1f dB above the score, because its worst trials raise the curve and the score is that of a typical trial", e.Name, gap)
	}
}

// areaUnder returns the mean in decibels of a curve whose values each stand for the samples up to the next.
func areaUnder(curve []float64, samples []int, last int) (area float64) {
	for j, next := range append(slices.Clone(samples[1:]), last+1) {
		area += rdrls.DB(curve[j]) * float64(next-samples[j]) / float64(last)
	}
	return area
}

func difference(e, other Entry, miss float64) Difference {
	d, gaps := Difference{Name: e.Name, Other: other.Name}, make([]float64, len(e.Scores))
	for n := range gaps {
		gaps[n] = other.Scores[n] - e.Scores[n]
	}
	d.Mean, d.Low, d.High = interval(gaps, miss)
	switch {
	case math.IsInf(e.rank(), 1) || math.IsInf(other.rank(), 1):
		d.Verdict = NotComparable
	case max(-slices.Min(gaps), slices.Max(gaps)) < 1e-6: // rounding errors are alike in every trial, and would pass for real
		d.Verdict = Same
	case d.Low > 0:
		d.Verdict = Worse
	case d.High < 0:
		d.Verdict = Better
	default:
		d.Verdict = Unclear
	}
	return d
}
