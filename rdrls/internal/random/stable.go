package random

import "math"

// Stables fills out with symmetric α-stable values whose characteristic function
// is exp(−|scale·t|^α), by the method of Chambers, Mallows and Stuck.
func (s *Stream) Stables(out []float64, alpha, scale float64) {
	exponent := (1 - alpha) / alpha
	for j := range out {
		angle := math.Pi * (s.Uniform() - 0.5)
		cos := math.Cos(angle)
		base := math.Cos((1-alpha)*angle) / (cos * s.Exponential())
		out[j] = scale * math.Sin(alpha*angle) / cos * math.Exp(exponent*math.Log(base))
	}
}
