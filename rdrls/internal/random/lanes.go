package random

import "github.com/rdrls/lab/rdrls/internal/simd"

// Block is how many values a model draws at a time.
const Block = simd.ZigguratBlock

// Need is a stream, and the least that its model takes from it for each value: 1 or 2. The zero Need has no stream.
type Need struct {
	Stream *Stream
	Each   int
}

// Lanes runs several streams side by side, one in each vector lane. That changes no value of any stream.
type Lanes struct {
	Kernels *simd.Set
	bank    simd.Bank
	normals [simd.ZigguratBlock]float64
}

// Each calls draw for each of some models in turn, after making ready what their streams need for a block of values.
func (l *Lanes) Each(needs []Need, draw func(n int)) {
	for first := 0; first < len(needs); first += simd.BankSize {
		group := needs[first:min(first+simd.BankSize, len(needs))]
		var before [simd.BankSize]simd.Generator
		most, streams := 0, 0
		for n, need := range group {
			if need.Stream != nil {
				before[n], most, streams = need.Stream.state, max(most, need.Each), streams+1
				l.bank.Set(n, before[n])
			}
		}
		pays := streams*l.Kernels.Lanes >= 2*simd.BankSize && len(group) > 2 // else the vectors are too empty
		if pays {
			l.Kernels.Xoshiro(&l.bank, most*Block)
		}
		for n, need := range group {
			s := need.Stream
			if !pays || need.Each != most || s.state != before[n] {
				draw(first + n)
				continue
			}
			s.ahead, s.state = l.bank.Of(n, most*Block)
			s.lanes = l
			if draw(first + n); len(s.ahead) > 0 { // a user's model holds the built-in one, and took less
				s.state = before[n]
				for range most*Block - len(s.ahead) {
					_, s.state = s.state.Next()
				}
			}
			s.ahead = nil
		}
	}
}
