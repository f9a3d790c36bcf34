// Package stats gathers values over trials.
package stats

import (
	"math"
	"slices"
)

// Running is the mean and spread of a vector over trials, by Welford's method.
type Running struct {
	count         int
	mean, squares []float64
}

// Add takes one trial's values. A mean that meets +Inf stays there.
func (r *Running) Add(values []float64) {
	if r.count++; r.count == 1 {
		r.mean = slices.Clone(values)
		return
	} else if r.count == 2 {
		r.squares = make([]float64, len(values))
	}
	share, mean, squares := 1/float64(r.count), r.mean[:len(values)], r.squares[:len(values)]
	for j, v := range values {
		if mean[j] > math.MaxFloat64 {
			continue
		}
		change := v - mean[j]
		mean[j] += change * share
		squares[j] += change * (v - mean[j])
	}
}

// Means returns a copy of the means.
func (r *Running) Means() []float64 { return slices.Clone(r.mean) }

// StdErrs returns the means' standard errors. They are NaN after one trial, or where the mean is infinite.
func (r *Running) StdErrs() []float64 {
	errs := slices.Repeat([]float64{math.NaN()}, len(r.mean))
	for j, squares := range r.squares {
		if r.mean[j] <= math.MaxFloat64 {
			errs[j] = math.Sqrt(squares / (float64(r.count) * float64(r.count-1)))
		}
	}
	return errs
}
