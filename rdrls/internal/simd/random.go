package simd

import (
	"math"
	"math/bits"
)

// The kernels for random numbers.

// Generator is the state of a xoshiro256++ generator.
type Generator struct{ A, B, C, D uint64 }

// Next works on a copy, so that a loop keeps the state in registers.
func (g Generator) Next() (uint64, Generator) {
	c, d := g.C^g.A, g.D^g.B
	return bits.RotateLeft64(g.A+g.D, 23) + g.A, Generator{g.A ^ d, g.B ^ c, c ^ g.B<<17, bits.RotateLeft64(d, 45)}
}

// A Bank has BankSize generators, each with room for MostAhead values. Ziggurat takes ZigguratBlock of them.
const BankSize, MostAhead, ZigguratBlock = 8, 128, 64

// Bank runs generators side by side.
type Bank struct {
	state  bankState
	values [BankSize * MostAhead]uint64
	// scratch is for the kernels.
	scratch [4 * BankSize]uint64
}

// bankState holds the first word of each generator, then the second, and so on.
type bankState [4 * BankSize]uint64

func (s *bankState) of(n int) Generator {
	return Generator{s[n], s[BankSize+n], s[2*BankSize+n], s[3*BankSize+n]}
}

func (s *bankState) set(n int, g Generator) {
	s[n], s[BankSize+n], s[2*BankSize+n], s[3*BankSize+n] = g.A, g.B, g.C, g.D
}

// Set replaces a generator.
func (b *Bank) Set(n int, g Generator) { b.state.set(n, g) }

// Of returns the values of a generator from the last Xoshiro, and its state after them.
func (b *Bank) Of(n, count int) ([]uint64, Generator) {
	return b.values[n*MostAhead:][:count], b.state.of(n)
}

// Xoshiro takes some values from each generator: a multiple of four, up to MostAhead.
func (k *Set) Xoshiro(b *Bank, count int) {
	k.xoshiro(b.values[:], b.state[:], b.scratch[:], min(count, MostAhead))
}

func xoshiroGo(out, words, _ []uint64, count int) {
	state := (*bankState)(words)
	for n := range BankSize {
		g, values := state.of(n), out[n*MostAhead:][:count]
		for j := range values {
			values[j], g = g.Next()
		}
		state.set(n, g)
	}
}

// Point takes a ziggurat's layer from the low bits, and a signed position across it from the high ones.
func Point(bits uint64, edges *[257]float64) (layer int, x float64) {
	layer = int(uint8(bits))
	return layer, float64(int64(bits)>>11) * 0x1p-52 * edges[layer]
}

// Ziggurat sets out[j] to deviation times the Point of bits[j]. The result has the bit j set if that lies beyond the next layer's edge.
func (k *Set) Ziggurat(out *[ZigguratBlock]float64, bits *[ZigguratBlock]uint64, edges *[257]float64, deviation float64, b *Bank) (doubts uint64) {
	k.ziggurat(out[:], edges[:], constants, bits[:], b.scratch[:], deviation)
	for lane, word := range b.scratch[:k.Lanes] {
		doubts |= word << lane
	}
	return doubts
}

func zigguratGo(out, table, _ []float64, bits, doubts []uint64, deviation float64) {
	doubts[0] = 0
	for j, edges := 0, (*[257]float64)(table); j < len(out); j++ {
		layer, x := Point(bits[j], edges)
		if out[j] = x * deviation; math.Abs(x) >= edges[layer+1] {
			doubts[0] |= 1 << j
		}
	}
}
