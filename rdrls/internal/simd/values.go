package simd

import "math"

// The kernels that work value by value.

// Multiply sets out[n] = a[n]·b[n].
func (k *Set) Multiply(out, a, b []float64) { k.multiply(out, a[:len(out)], b[:len(out)]) }

func multiplyGo(out, a, b []float64) {
	for n := range out {
		out[n] = a[n] * b[n]
	}
}

// SquaredGaps sets out[n] = (a[n] − b[n])².
func (k *Set) SquaredGaps(out, a, b []float64) { k.squaredGaps(out, a[:len(out)], b[:len(out)]) }

func squaredGapsGo(out, a, b []float64) {
	for n := range out {
		out[n] = (a[n] - b[n]) * (a[n] - b[n])
	}
}

// Exp replaces each value by its exponential, or by 0 below −707, where that is about to lose digits.
func (k *Set) Exp(x []float64) { k.exp(x, constants) }

func expGo(x, _ []float64) {
	for n, v := range x {
		if x[n] = 0; !(v < -707) {
			x[n] = math.Exp(v)
		}
	}
}
