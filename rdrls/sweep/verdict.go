package sweep

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
)

// fill gives a row its numbers from the sum of its group's blocks.
func (r *Row) fill(sum work.Block, a int, goal work.Goal) {
	t, x := sum.Tallies[a], r.Plan.Experiment
	r.Trials, r.Steady, r.Diverged, r.last = sum.Trials, sum.Steady, t.Diverged, t.Last
	r.SteadyMSD, r.SteadyStdErr = t.Steady, work.StdErr(t.Steady, t.Squares, sum.Trials)
	if r.whole, r.wholeStdErr = t.Whole, work.StdErr(t.Whole, t.WholeSquares, sum.Trials); !sum.Scored {
		r.whole = math.NaN()
	}
	r.untrained, r.runaway = work.Untrained(x), t.Diverged == 0 && work.RanAway(x, t.Last)
	if r.Failed() {
		return
	}
	samples := work.KeptSamples(r.Steady.To)
	firstAt := func(level float64) int {
		if place := slices.IndexFunc(t.Curve, func(msd float64) bool { return msd <= level }); place >= 0 {
			return samples[place]
		}
		return 0
	}
	// Unless it gains 6 dB, a curve is within 3 dB of its end almost from the start.
	if r.gained(work.Near * work.Near) {
		r.Converged = firstAt(work.Near * r.SteadyMSD)
	}
	r.reached = firstAt(goal.Level())

	from, _ := slices.BinarySearch(samples, r.Steady.From-r.Steady.From/4)
	to, _ := slices.BinarySearch(samples, r.Steady.From)
	earlier := 0.0
	for _, msd := range t.Curve[from:to] {
		earlier += msd / float64(to-from)
	}
	r.Settled = (r.untrained == 0 || r.gained(1+1e-9)) && (from == to || r.isLevelWith(earlier))
}

// gained reports whether the steady state is better than an untrained estimate by some ratio.
func (r *Row) gained(ratio float64) bool { return ratio*r.SteadyMSD < r.untrained }

// isLevelWith compares the steady state with the mean over the last quarter of the samples before it.
func (r *Row) isLevelWith(earlier float64) bool {
	allowed, chance := 0.5, 0.0 // in decibels
	if r.Trials > 1 {
		// Two standard errors of the difference, taking each span's to go with its length.
		spans := math.Sqrt(1 + float64(r.Steady.To-r.Steady.From+1)/float64(max(1, r.Steady.From/4)))
		chance = rdrls.DB(1 + 2*spans*r.SteadyStdErr/max(r.SteadyMSD, 1e-300))
	}
	if gain := rdrls.DB(r.untrained / r.SteadyMSD); r.untrained > 0 {
		// A slow curve falls little anywhere, but at an even pace over an eighth of its gain comes in this stretch.
		if allowed = min(allowed, gain/50); r.Converged == 0 {
			chance = min(chance, gain/20) // its trials keep their distances, so their spread excuses little
		}
	}
	ratio := math.Pow(10, (allowed+chance)/10)
	return earlier <= ratio*r.SteadyMSD && r.SteadyMSD <= work.Near*ratio*earlier
}

// learnt reports whether a row has shown enough to be ranked: it has gained 6 dB, or settled at a smaller gain.
func (r *Row) learnt() bool { return r.Converged > 0 || r.Settled || r.untrained == 0 }
