package random

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Stables returns a function that fills a slice with symmetric α-stable values whose characteristic function is exp(−|scale·t|^α).
func (s *Stream) Stables(kernels *simd.Set, alpha, scale float64) func(out []float64) {
	const batch = 64
	law, storage := simd.NewStableLaw(alpha, scale), new([2][batch]float64)
	return func(out []float64) {
		for part := range slices.Chunk(out, batch) {
			angles, bases := storage[0][:len(part)], storage[1][:len(part)]
			known := min(len(part), len(s.ahead)/2)
			ahead := s.ahead[:2*known]
			for j := 1; j < len(ahead); j += 2 {
				angles[j/2], bases[j/2] = uniform(ahead[j-1])-0.5, uniform(ahead[j])
			}
			s.ahead = s.ahead[len(ahead):]
			for j := known; j < len(part); j++ {
				angles[j], bases[j] = s.Uniform()-0.5, s.Uniform()
			}
			kernels.Stables(angles, bases, law)
			copy(part, angles)
		}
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
