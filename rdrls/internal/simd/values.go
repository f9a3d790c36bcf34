package simd

import (
	"math"
	"math/bits"
)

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

// Generators is how many run side by side in Xoshiro.
const Generators = 8

// Xoshiro fills out with the next values of some xoshiro256++ generators, which take turns. state holds
// the first word of each generator, then the second, and so on.
func (k *Set) Xoshiro(out []uint64, state *[4 * Generators]uint64) {
	k.xoshiro(out[:len(out)/Generators*Generators], state[:])
}

func xoshiroGo(out, state []uint64) {
	for n := range Generators {
		g := Generator{state[n], state[Generators+n], state[2*Generators+n], state[3*Generators+n]}
		for j := n; j < len(out); j += Generators {
			out[j], g = g.Next()
		}
		state[n], state[Generators+n], state[2*Generators+n], state[3*Generators+n] = g.A, g.B, g.C, g.D
	}
}

// Generator is the state of one xoshiro256++ generator.
type Generator struct{ A, B, C, D uint64 }

// Next works on a copy, so that a loop keeps the state in registers.
func (g Generator) Next() (uint64, Generator) {
	c, d := g.C^g.A, g.D^g.B
	return bits.RotateLeft64(g.A+g.D, 23) + g.A, Generator{g.A ^ d, g.B ^ c, c ^ g.B<<17, bits.RotateLeft64(d, 45)}
}
