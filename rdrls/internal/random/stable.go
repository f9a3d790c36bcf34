package random

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Stables returns a function that fills a slice with symmetric α-stable values whose characteristic function is exp(−|scale·t|^α).
func (s *Stream) Stables(kernels *simd.Set, alpha, scale float64) func(out []float64) {
	const batch = 64
	law, storage := simd.NewStableLaw(alpha, scale), new([2][batch]float64)
	return func(out []float64) {
		for len(out) > 0 {
			count := min(len(out), batch)
			angles, bases := storage[0][:count], storage[1][:count]
			s.uniformPairs(angles, bases)
			kernels.Stables(angles, bases, law)
			out = out[copy(out, angles):]
		}
	}
}

// uniformPairs draws a value between −1/2 and 1/2, and one between 0 and 1, in turn.
func (s *Stream) uniformPairs(centred, positive []float64) {
	j, ahead := 0, s.ahead
	for ; j < len(centred) && len(ahead) > 1; j, ahead = j+1, ahead[2:] {
		centred[j], positive[j] = uniform(ahead[0])-0.5, uniform(ahead[1])
	}
	for s.ahead = ahead; j < len(centred); j++ {
		centred[j], positive[j] = s.Uniform()-0.5, s.Uniform()
	}
}

// IsotropicStables fills v with complex values whose characteristic function is exp(−|scale·t|^α).
// Each is a Gaussian whose variance is positive stable with the exponent α/2, drawn by Kanter's method.
func (s *Stream) IsotropicStables(v []complex128, alpha, scale float64) {
	half := alpha / 2
	for i := range v {
		variance := 1.0
		if angle := math.Pi * s.Uniform(); half < 1 {
			variance = math.Sin(half*angle) / math.Pow(math.Sin(angle), 1/half) * math.Pow(math.Sin((1-half)*angle)/s.Exponential(), (1-half)/half)
		}
		size := scale * math.Sqrt(2*min(variance, 1e300))
		v[i] = complex(size*s.Normal(), size*s.Normal())
	}
}
