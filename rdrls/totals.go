package rdrls

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// running is the mean and spread of a vector over trials, by Welford's method.
type running struct{ mean, squares []float64 }

// add takes the values of the count-th trial. A mean that meets +Inf stays there.
func (r *running) add(values []float64, count int) {
	if r.mean == nil && values != nil {
		r.mean, r.squares = make([]float64, len(values)), make([]float64, len(values))
	}
	share := 1 / float64(count)
	for j, v := range values {
		if math.IsInf(r.mean[j], 1) {
			continue
		}
		change := v - r.mean[j]
		r.mean[j] += change * share
		r.squares[j] += change * (v - r.mean[j])
	}
}

// standardErrors are NaN after one trial, or where the mean is infinite.
func (r *running) standardErrors(count int) []float64 {
	for j, squares := range r.squares {
		r.squares[j] = math.Sqrt(squares / (float64(count) * float64(count-1)))
	}
	return r.squares
}

// totals gathers the trials of a job.
type totals struct {
	job      *job
	trials   int
	curves   []curveTotals
	warnings map[string]string // the first of each kind
}

type curveTotals struct {
	msd, nodeMSD, steady             running
	xi, scale, resetting, nodeCurves []float64 // sums
	resets, diverged                 int
	first                            Divergence
}

func newTotals(j *job) *totals {
	return &totals{job: j, curves: make([]curveTotals, len(j.algorithms)), warnings: map[string]string{}}
}

func (t *totals) add(rec *record) {
	t.trials++
	for a, trace := range rec.traces {
		c := &t.curves[a]
		c.msd.add(trace.msd, t.trials)
		c.nodeMSD.add(trace.nodeMSD, t.trials)
		c.steady.add([]float64{sum(trace.nodeMSD) / float64(len(trace.nodeMSD))}, t.trials)
		c.xi, c.scale = added(c.xi, trace.xi), added(c.scale, trace.scale)
		c.resetting, c.nodeCurves = added(c.resetting, trace.resetting), added(c.nodeCurves, trace.nodeCurves)
		c.resets += trace.resets
		if d := trace.divergence; d != nil {
			if c.diverged++; c.diverged == 1 || d.Sample < c.first.Sample {
				c.first = *d
			}
		}
	}
	for kind, text := range rec.warnings {
		if t.warnings[kind] == "" {
			t.warnings[kind] = text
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

func (t *totals) result() *Result {
	j := t.job
	r := &Result{
		Plan: Plan{Experiment: j.Experiment, Algorithms: j.algorithms}.snapshot(), Steady: j.steady,
		Kernel: j.kernels.Name, Version: Version,
		Warnings: append(j.warnings, slices.Sorted(maps.Values(t.warnings))...),
	}
	mean := func(total []float64) []float64 {
		for i := range total {
			total[i] /= float64(t.trials)
		}
		return total
	}
	for a, c := range t.curves {
		curve := Curve{
			Name: j.names[a], MSD: c.msd.mean, StdErr: c.msd.standardErrors(t.trials),
			SteadyMSD: c.steady.mean[0], SteadyStdErr: c.steady.standardErrors(t.trials)[0],
			NodeMSD: c.nodeMSD.mean, NodeStdErr: c.nodeMSD.standardErrors(t.trials),
			NodeCurves: slices.Collect(slices.Chunk(mean(c.nodeCurves), j.Iterations)),
			Bound:      mean(c.xi), Scale: mean(c.scale), Resetting: mean(c.resetting),
			Resets: c.resets, Diverged: c.diverged, Divergence: c.first,
		}
		r.Curves = append(r.Curves, curve)
		r.Warnings = append(r.Warnings, curve.warnings(j)...)
	}
	return r
}

func (c Curve) warnings(j *job) []string {
	if d := c.Divergence; c.Diverged > 0 {
		return []string{fmt.Sprintf("%s diverged in %d of %d trials, earliest in trial %d at node %d, sample %d; its MSD is infinite from there on, and a smaller step size may help",
			c.Name, c.Diverged, j.Trials, d.Trial, d.Node, d.Sample)}
	}
	suspicious := 1e6
	if j.heavyTails { // one impulse can do that much to a stable algorithm
		suspicious = 1e10
	}
	if last, norm := c.MSD[len(c.MSD)-1], dot(j.Target, j.Target); norm > 0 && last > suspicious*norm {
		return []string{fmt.Sprintf("%s ends %.0f dB worse than an estimate of zero; it may be diverging", c.Name, DB(last/norm))}
	}
	return nil
}
