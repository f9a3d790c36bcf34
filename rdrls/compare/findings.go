package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls"
)

// tuningLuck is about how far, in decibels, two searches for one algorithm's best settings can end apart.
const tuningLuck = 1

// Findings says in a sentence for each of the Differences whether it is real.
func (r *Result) Findings() (sentences []string) {
	if r == nil {
		return nil
	}
	for _, d := range r.Differences {
		size := func(sign float64) string {
			return fmt.Sprintf("by %s %s (95%% interval: %s to %s)",
				r.number(sign*d.Mean), r.unit(), r.number(min(sign*d.Low, sign*d.High)), r.number(max(sign*d.Low, sign*d.High)))
		}
		claim := "The difference is real."
		if r.withinTuning(d) {
			claim = "The difference is real, but so small that it may come from the tuning. Check it with more effort."
		}
		sentences = append(sentences, map[Verdict]string{
			Worse:  fmt.Sprintf("%s is better than %s %s. %s", d.Name, d.Other, size(1), claim),
			Better: fmt.Sprintf("%s is worse than %s %s. %s", d.Name, d.Other, size(-1), claim),
			Unclear: fmt.Sprintf("%s and %s show no real difference: %s may be up to %s %s better or %s %[5]s worse.",
				d.Name, d.Other, d.Name, r.number(d.High), r.unit(), r.number(math.Abs(d.Low))),
			Same:          fmt.Sprintf("%s and %s have the same score in every trial.", d.Name, d.Other),
			NotComparable: fmt.Sprintf("%s and %s cannot be compared by their scores: %s.", d.Name, d.Other, r.obstacle(d)),
		}[d.Verdict])
	}
	return sentences
}

// withinTuning reports whether another search could close or reverse a difference. The intervals do not cover that.
func (r *Result) withinTuning(d Difference) bool {
	tuned, best := false, math.Inf(1)
	for _, e := range r.Entries {
		if e.Name == d.Name || e.Name == d.Other {
			tuned = tuned || slices.ContainsFunc(e.Parameters, func(p Parameter) bool { return p.Tuned })
			best = min(best, e.Score)
		}
	}
	if r.inSamples {
		return tuned && rdrls.DB(1+math.Abs(d.Mean)/best) < tuningLuck
	}
	return tuned && math.Abs(d.Mean) < tuningLuck
}

// obstacle says why a pair is not comparable.
func (r *Result) obstacle(d Difference) (text string) {
	for _, e := range r.Entries {
		if e.Name != d.Name && e.Name != d.Other || !math.IsInf(e.rank(), 1) {
			continue
		}
		if text != "" {
			text += ", and "
		}
		if e.Diverged > 0 {
			text += fmt.Sprintf("%s diverged in %d of %d trials", e.Name, e.Diverged, len(e.Scores))
		} else {
			text += e.Name + " stays above the floor"
		}
	}
	return text
}
