// Package random draws the simulations' random numbers in blocks. It exists
// because math/rand/v2 reaches its source through an interface, which costs
// more than the rest of a Gaussian draw.
package random

import (
	"math"
	"math/rand/v2"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Keyed returns a generator that depends on the keys alone. Different keys give unrelated streams.
func Keyed(keys ...uint64) *rand.Rand {
	var high, low uint64 = 1, 2
	for _, key := range keys {
		high, low = scramble(high+key), scramble(low^scramble(key)+high)
	}
	return rand.New(rand.NewPCG(high, low))
}

// scramble is one step of SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Stream is a xoshiro256++ generator.
type Stream struct {
	state simd.Generator
	// ahead holds the values that come before state's, while lanes serves the stream.
	ahead []uint64
	lanes *Lanes
}

// New seeds a stream from another generator.
func New(seed *rand.Rand) *Stream {
	return &Stream{state: simd.Generator{A: seed.Uint64(), B: seed.Uint64(), C: seed.Uint64(), D: seed.Uint64() | 1}}
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() (x uint64) {
	if len(s.ahead) > 0 {
		x, s.ahead = s.ahead[0], s.ahead[1:]
		return x
	}
	x, s.state = s.state.Next()
	return x
}

// Uniform returns a value strictly between 0 and 1.
func (s *Stream) Uniform() float64 { return uniform(s.Uint64()) }

func uniform(bits uint64) float64 { return (float64(int64(bits>>12)) + 0.5) * 0x1p-52 }

// Exponential returns a positive value of mean 1.
func (s *Stream) Exponential() float64 { return -math.Log(s.Uniform()) }

// Failures returns a function that gives how many trials fail before the next success, if each succeeds with probability p.
func (s *Stream) Failures(p float64) func() int64 {
	rate := -math.Log1p(-p)
	return func() int64 { return int64(min(s.Exponential()/rate, 1<<62)) }
}
