package plots

import (
	"fmt"
	"slices"

	"github.com/rdrls/lab/rdrls"
)

// byAlgorithm returns a figure with a series for each curve that has the values
// and, if any names are given, is among them.
func byAlgorithm(r *rdrls.Result, xLabel, yLabel string, names []string, values func(rdrls.Curve) []float64) *Figure {
	f := &Figure{XLabel: xLabel, YLabel: yLabel}
	if r == nil {
		return f
	}
	for _, name := range names {
		if _, err := r.Curve(name); err != nil {
			f.problem = err
		}
	}
	for n, curve := range r.Curves {
		if y := values(curve); y != nil && (len(names) == 0 || slices.Contains(names, curve.Name)) {
			s := Series{Name: curve.Name, Y: y, style: n + 1}
			if curve.Diverged > 0 {
				s.Name += " (diverged)"
			}
			f.Series = append(f.Series, s)
		}
	}
	return f
}

func decibels(powers []float64) (db []float64) {
	for _, power := range powers {
		db = append(db, rdrls.DB(power))
	}
	return db
}

// LearningCurves plots the network's MSD against time, for the named algorithms or else for all.
func LearningCurves(r *rdrls.Result, names ...string) *Figure {
	f := byAlgorithm(r, "Iteration", "MSD (dB)", names, rdrls.Curve.DB)
	// A curve on its way to infinity must not flatten the others.
	settled, all := nowhere, nowhere
	for _, s := range f.Series {
		all.include(s.Y...)
		if len(s.Y) > 0 && s.Y[len(s.Y)-1] < s.Y[0]+100 {
			settled.include(s.Y...)
		}
	}
	if settled.max < all.max && settled != nowhere {
		shown := interval{all.min, min(all.max, settled.max+20)}.padded(0.04)
		f.YMin, f.YMax = shown.min, shown.max
	}
	return f
}

// LearningBands is [LearningCurves] with a band of two standard errors either side
// of each curve. Where the band would reach zero, it stops 10 dB below the curve.
func LearningBands(r *rdrls.Result, names ...string) *Figure {
	f := LearningCurves(r, names...)
	for n := range f.Series {
		s := &f.Series[n]
		curve := r.Curves[s.style-1]
		for i, err := range curve.StdErr[:min(len(curve.StdErr), len(curve.MSD))] {
			s.Low = append(s.Low, rdrls.DB(max(curve.MSD[i]-2*err, curve.MSD[i]/10)))
			s.High = append(s.High, rdrls.DB(curve.MSD[i]+2*err))
		}
	}
	return f
}

// NodeMSD plots each node's steady-state MSD, for the named algorithms or else for all.
func NodeMSD(r *rdrls.Result, names ...string) *Figure {
	return byAlgorithm(r, "Node", "Steady-state MSD (dB)", names, func(c rdrls.Curve) []float64 { return decibels(c.NodeMSD) })
}

// Bounds plots the mean bound ξ against time, for the named algorithms or else for all that have one.
func Bounds(r *rdrls.Result, names ...string) *Figure {
	return byAlgorithm(r, "Iteration", "Bound ξ (dB)", names, func(c rdrls.Curve) []float64 { return decibels(c.Bound) })
}

// NodeValues plots one value for each node, such as a variance.
func NodeValues(label string, values []float64) *Figure {
	f := &Figure{XLabel: "Node", YLabel: label, Series: []Series{{Y: slices.Clone(values), style: 1}}}
	if len(values) == 0 {
		f.problem = fmt.Errorf("there are no values of %q to plot", label)
	}
	return f
}
