package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep/internal/work"
)

// totals gathers blocks into the rows of a layout.
type totals struct {
	layout *layout
	mutex  sync.Mutex
	groups []groupTotals
}

type groupTotals struct {
	sum work.Block
	// early holds blocks by their Job.Skip until their turn, because sums depend on order.
	early     map[int]work.Block
	platforms []work.Platform
}

func newTotals(l *layout) *totals {
	t := &totals{layout: l, groups: make([]groupTotals, len(l.groups))}
	for p := range t.groups {
		t.groups[p].early = map[int]work.Block{}
	}
	return t
}

func (t *totals) add(job work.Job, block work.Block) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	g, group := &t.groups[job.Plan], t.layout.groups[job.Plan]
	g.early[job.Skip] = block
	for next, ok := g.early[g.sum.Trials]; ok; next, ok = g.early[g.sum.Trials] {
		delete(g.early, g.sum.Trials)
		g.merge(next)
	}
	if g.sum.Trials == group.plan.Experiment.Trials {
		for a, row := range group.rows {
			row.fill(g.sum.Tallies[a], g.sum.Trials, g.sum.Steady)
			g.sum.Tallies[a].Curve = nil
		}
	}
}

// merge joins means and spreads by the formula of Chan, Golub and LeVeque.
func (g *groupTotals) merge(b work.Block) {
	g.platforms = appendNew(g.platforms, b.Platform)
	if g.sum.Trials == 0 {
		g.sum = b
		return
	}
	before := float64(g.sum.Trials)
	g.sum.Trials += b.Trials
	share := float64(b.Trials) / float64(g.sum.Trials)
	// The conversions forbid fused multiply-adds, so that a folder sums alike on any processor.
	mean := func(old, added float64) float64 {
		if math.IsInf(old, 1) {
			return old
		}
		return old + float64((added-old)*share)
	}
	for a, added := range b.Tallies {
		t := &g.sum.Tallies[a]
		gap := added.Steady - t.Steady
		t.Squares += added.Squares + float64(gap*gap*before*share)
		t.Steady, t.Last, t.Diverged = mean(t.Steady, added.Steady), mean(t.Last, added.Last), t.Diverged+added.Diverged
		for i := range t.Curve {
			t.Curve[i] = mean(t.Curve[i], added.Curve[i])
		}
	}
	g.sum.Warnings = addWarnings(g.sum.Warnings, b.Warnings)
}

// addWarnings keeps the first of each kind. Those about a trial begin "trial 3, node 1, sample 9: ".
func addWarnings(all, more []string) []string {
	kind := func(warning string) string {
		if _, what, found := strings.Cut(warning, ": "); found && strings.HasPrefix(warning, "trial ") {
			return what
		}
		return warning
	}
	for _, warning := range more {
		if !slices.ContainsFunc(all, func(w string) bool { return kind(w) == kind(warning) }) {
			all = append(all, warning)
		}
	}
	return all
}

func appendNew[T comparable](all []T, more ...T) []T {
	for _, value := range more {
		if !slices.Contains(all, value) {
			all = append(all, value)
		}
	}
	return all
}

func (r *Row) fill(t work.Tally, trials int, steady rdrls.Span) {
	r.Trials, r.Steady, r.SteadyMSD, r.Diverged = trials, steady, t.Steady, t.Diverged
	r.SteadyStdErr = math.Sqrt(t.Squares / (float64(trials) * float64(trials-1)))
	if math.IsInf(r.SteadyMSD, 1) {
		r.SteadyStdErr = math.NaN()
	}
	target := r.Plan.Experiment.Target
	norm := floats.Dot(target, target)
	r.runaway = norm > 0 && t.Last > 1e10*norm

	samples := work.KeptSamples(steady.To)
	from, _ := slices.BinarySearch(samples, steady.From-steady.From/4)
	to, _ := slices.BinarySearch(samples, steady.From)
	earlier := 0.0
	for _, msd := range t.Curve[from:to] {
		earlier += msd / float64(to-from)
	}
	const halfDecibel = 1.122
	level := r.SteadyMSD
	if trials > 1 {
		// Two standard errors of the difference, taking each span's to go with its length.
		level += 2 * r.SteadyStdErr * math.Sqrt(1+float64(steady.To-steady.From+1)/float64(max(1, steady.From/4)))
	}
	r.Settled = !r.Failed() && earlier <= halfDecibel*level
	// Unless it gains 6 dB, a curve is within 3 dB of its end almost from the start.
	if place := slices.IndexFunc(t.Curve, func(msd float64) bool { return msd <= 2*r.SteadyMSD }); place >= 0 && 4*r.SteadyMSD < norm && !r.Failed() {
		r.Converged = samples[place]
	}
}

func (t *totals) result(axes []Axis) *Result {
	r := &Result{Axes: slices.Clone(axes), Blocks: len(t.layout.jobs), Warnings: slices.Clone(t.layout.warnings)}
	for _, row := range t.layout.rows {
		r.Rows = append(r.Rows, *row)
	}
	var platforms []work.Platform
	for _, g := range t.groups {
		r.Warnings, platforms = addWarnings(r.Warnings, g.sum.Warnings), appendNew(platforms, g.platforms...)
	}
	for _, platform := range platforms {
		r.ComputedBy = append(r.ComputedBy, platform.String())
	}
	if slices.ContainsFunc(platforms, func(p work.Platform) bool { return !p.Like(platforms[0]) }) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the blocks came from %s; a run on any one of them may differ in the last digits", strings.Join(r.ComputedBy, " and ")))
	}
	r.judge()
	return r
}
