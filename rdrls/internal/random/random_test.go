package random

import (
	"math"
	"slices"
	"testing"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// textbookNormal is the ziggurat with no short cut.
func textbookNormal(s *Stream) float64 {
	for {
		layer, x := simd.Point(s.Uint64(), &edge)
		switch {
		case math.Abs(x) < edge[layer+1]:
			return x
		case layer == 0:
			return s.nearCurve(layer, x)
		case height[layer]+s.Uniform()*(height[layer+1]-height[layer]) < density(x):
			return x
		}
	}
}

func TestTheChordSettlesPointsAsTheDensityDoes(t *testing.T) {
	s, twin := New(Keyed(1)), New(Keyed(1))
	for n := range 3_000_000 {
		if got, want := s.Normal(), textbookNormal(twin); got != want {
			t.Fatalf("value %d is %v, want %v", n, got, want)
		}
	}
}

func TestLanesChangeNoValue(t *testing.T) {
	for _, kernels := range simd.Available() {
		// Each model takes something else from its stream: a block, less, more, nothing, or α-stable values.
		models := []func(s *Stream, out []float64){
			func(s *Stream, out []float64) { s.Normals(out, 2) },
			func(s *Stream, out []float64) { s.Normals(out[:5], 1) },
			func(s *Stream, out []float64) { s.Normals(out, 3); out[7] += s.Normal(); s.Normals(out[:9], 1) },
			func(s *Stream, out []float64) { out[0] = s.Uniform(); s.Normals(out[1:], 1) },
			func(*Stream, []float64) {},
			func(s *Stream, out []float64) { s.Stables(kernels, 1.2, 1)(out) },
		}
		var needs []Need
		var twins []*Stream
		for n := range 29 {
			needs, twins = append(needs, Need{New(Keyed(uint64(n))), 1 + n/20}), append(twins, New(Keyed(uint64(n))))
		}
		streams := slices.Clone(needs)
		needs[3] = Need{}
		streams[9], needs[9], twins[9] = needs[8], needs[8], twins[8] // two models with one stream
		lanes, served := &Lanes{Kernels: kernels}, 0
		for block := range 300 {
			lanes.Each(needs, func(n int) {
				var got, want [Block]float64
				served += min(1, len(streams[n].Stream.ahead))
				model := models[(n+block)%len(models)]
				model(streams[n].Stream, got[:])
				if model(twins[n], want[:]); got != want {
					t.Fatalf("%s: block %d of stream %d is %v, want %v", kernels.Name, block, n, got, want)
				}
			})
		}
		if (served > 300*20) != (kernels.Lanes > 1) {
			t.Errorf("%s: the lanes served %d blocks", kernels.Name, served)
		}
	}
}
