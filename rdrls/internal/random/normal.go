package random

import (
	"math"
	"math/bits"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Marsaglia and Tsang's ziggurat covers half the Gaussian density with layers
// of equal area; the base layer includes the tail beyond tailStart.
const (
	layers    = 256
	tailStart = 3.6541528853610088
)

// edge[j] is the width of layer j, and height[j] the density at that edge.
var edge, height = ziggurat()

func density(x float64) float64 { return math.Exp(-x * x / 2) }

func ziggurat() (edge, height [layers + 1]float64) {
	area := tailStart*density(tailStart) + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	edge[0], edge[1] = area/density(tailStart), tailStart
	for j := 2; j < layers; j++ {
		edge[j] = math.Sqrt(-2 * math.Log(area/edge[j-1]+density(edge[j-1])))
	}
	for j, x := range edge {
		height[j] = density(x)
	}
	return edge, height
}

// Normals fills out with Gaussian values of mean 0 and the given standard deviation.
func (s *Stream) Normals(out []float64, deviation float64) {
	const block = simd.ZigguratBlock
	if l := s.lanes; len(s.ahead) == block {
		doubts := l.Kernels.Ziggurat(&l.normals, (*[block]uint64)(s.ahead), &edge, deviation, &l.bank)
		for len(s.ahead) > 0 && len(out) > 0 {
			at := block - len(s.ahead)
			if plain := copy(out, l.normals[at:min(block, at+bits.TrailingZeros64(doubts>>at))]); plain > 0 {
				out, s.ahead = out[plain:], s.ahead[plain:]
			} else {
				out[0], out = s.Normal()*deviation, out[1:]
			}
		}
	}
	for len(s.ahead) > 0 && len(out) > 0 {
		out[0], out = s.Normal()*deviation, out[1:]
	}
	state := s.state
	for j := range out {
		var word uint64
		word, state = state.Next()
		layer, x := simd.Point(word, &edge)
		if math.Abs(x) >= edge[layer+1] {
			s.state = state
			x = s.nearCurve(layer, x)
			state = s.state
		}
		out[j] = x * deviation
	}
	s.state = state
}

// Normal returns a standard Gaussian value.
func (s *Stream) Normal() float64 {
	layer, x := simd.Point(s.Uint64(), &edge)
	if math.Abs(x) < edge[layer+1] {
		return x
	}
	return s.nearCurve(layer, x)
}

// nearCurve settles a point that is not plainly under the density.
func (s *Stream) nearCurve(layer int, x float64) float64 {
	if layer == 0 {
		for {
			if beyond := s.Exponential() / tailStart; 2*s.Exponential() > beyond*beyond {
				return math.Copysign(tailStart+beyond, x)
			}
		}
	}
	// Across a layer the density stays within slack of its chord, since its curvature is at most 1. That spares most exponentials.
	width, rise := edge[layer]-edge[layer+1], height[layer+1]-height[layer]
	y, curve, slack := height[layer]+s.Uniform()*rise, height[layer]+(edge[layer]-math.Abs(x))*(rise/width), width*width/8+1e-12
	if math.Abs(y-curve) <= slack {
		curve = density(x)
	}
	if y < curve {
		return x
	}
	return s.Normal()
}
