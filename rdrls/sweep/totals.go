package sweep

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/rdrls/lab/rdrls/internal/work"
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
		g.platforms = appendNew(g.platforms, next.Platform)
		g.sum.Merge(next)
	}
	if g.sum.Trials == group.plan.Experiment.Trials {
		for a, row := range group.rows {
			row.fill(g.sum, a, t.layout.goal)
			g.sum.Tallies[a].Curve = nil
		}
	}
}

func appendNew[T comparable](all []T, more ...T) []T {
	for _, value := range more {
		if !slices.Contains(all, value) {
			all = append(all, value)
		}
	}
	return all
}

func (t *totals) result(s Sweep) *Result {
	r := &Result{Axes: slices.Clone(s.Axes), Score: s.Score, Blocks: len(t.layout.jobs), Warnings: slices.Clone(t.layout.warnings)}
	r.score(t.layout.goal, t.layout.rows)
	var platforms []work.Platform
	for _, g := range t.groups {
		r.Warnings, platforms = work.AddWarnings(r.Warnings, g.sum.Warnings), appendNew(platforms, g.platforms...)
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
