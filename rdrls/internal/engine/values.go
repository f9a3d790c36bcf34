package engine

import (
	"math"
	"slices"
)

// Loops over one value for each node. They run several times a sample, so they are written to need no bounds checks.

// MeanOf averages the values at some places, or all if that is nil.
func MeanOf(values []float64, places []int) float64 {
	if places == nil {
		return Sum(values) / float64(len(values))
	}
	total := 0.0
	for _, k := range places {
		total += values[k]
	}
	return total / float64(len(places))
}

// Sum adds in an order fixed by the length. gonum's Sum varies it with the
// slice's address, which would make results differ from run to run.
func Sum(values []float64) float64 {
	var a, b, c, d float64
	j := 0
	for ; j < len(values)-3; j += 4 {
		a, b, c, d = a+values[j], b+values[j+1], c+values[j+2], d+values[j+3]
	}
	for ; j < len(values); j++ {
		a += values[j]
	}
	return (a + b) + (c + d)
}

// Dot is aᵀb over the length of a.
func Dot(a, b []float64) (total float64) {
	for j, x := range a {
		total += x * b[j]
	}
	return total
}

// Fill sets every value.
func Fill(values []float64, value float64) {
	const few = 16 // beyond which copying is quicker
	for j := range values[:min(few, len(values))] {
		values[j] = value
	}
	for done := few; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}

// allWithin reports whether every value lies from low to high, which are not negative. NaN and −0 do not.
// Such numbers are in the order of their bits, so one comparison serves.
func allWithin(values []float64, low, high float64) bool {
	from := math.Float64bits(low)
	span := math.Float64bits(high) - from
	beyond := func(v float64) bool { return math.Float64bits(v)-from > span }
	for ; len(values) > 4; values = values[4:] {
		if beyond(values[0]) || beyond(values[1]) || beyond(values[2]) || beyond(values[3]) {
			return false
		}
	}
	return !slices.ContainsFunc(values, beyond)
}
