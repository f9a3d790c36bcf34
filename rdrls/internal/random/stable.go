package random

import "math"

// Stables fills out with symmetric α-stable values whose characteristic function
// is exp(−|scale·t|^α), by the method of Chambers, Mallows and Stuck:
//
//	sin(αV)/cos V · (cos((1−α)V)/(W cos V))^((1−α)/α)
//
// with V uniform on (−π/2, π/2) and W exponential. Each stage has a loop of its
// own and no branches, so that the processor works on several values at once.
func (s *Stream) Stables(out []float64, alpha, scale float64) {
	var storage [64]float64
	exponent, gap := (1-alpha)/alpha, math.Abs(1-alpha)
	for len(out) > 0 {
		x := out[:min(len(out), len(storage))]
		base := storage[:len(x)]
		for j := range x {
			x[j], base[j] = s.Uniform()-0.5, s.Uniform() // V/π, and exp(−W)
		}
		for j, v := range base {
			base[j] = -math.Log(v)
		}
		for j, v := range x {
			size := math.Abs(v)
			secant := 1 / sinPi(0.5-size)
			base[j] = sinPi(0.5-gap*size) * secant / base[j]
			x[j] = scale * secant * math.Copysign(sinPi(min(alpha*size, 1-alpha*size)), v)
		}
		for j, v := range base {
			base[j] = exponent * math.Log(v)
		}
		for j, v := range base {
			x[j] *= math.Exp(v)
		}
		out = out[len(x):]
	}
}

// sinPi is sin(πx) for x in [0, 1/2], where its Taylor series to the 21st power is exact to rounding.
func sinPi(x float64) float64 {
	x *= math.Pi
	x2 := x * x
	x4 := x2 * x2
	// Two interleaved sums halve the chain of dependent operations.
	even := 1 + x4*(1.0/120+x4*(1.0/362880+x4*(1.0/6227020800+x4*(1.0/355687428096000+x4*(1.0/51090942171709440000)))))
	odd := 1.0/6 + x4*(1.0/5040+x4*(1.0/39916800+x4*(1.0/1307674368000+x4*(1.0/121645100408832000))))
	return x * (even - x2*odd)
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
