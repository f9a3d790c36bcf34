package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/rdrls/lab/internal/memory"
	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/random"
)

// ThreePhase is a model of the three voltages of a power grid. Their [Clarke] voltage is
//
//	v(i) = exp(jφ) + Unbalance·exp(−jφ) + noise,  where φ grows by 2π·Frequency/Rate at each sample.
type ThreePhase struct {
	// Frequency is the grid's, in Hz. Zero means 50.
	Frequency float64 `default:"50" range:"(0,inf)"`
	// Rate is the number of samples in a second. Zero means 1000.
	Rate float64 `default:"1000" range:"(0,inf)"`
	// Unbalance is the size of the part that turns backwards. It is 0 when the three phases are equal.
	Unbalance float64 `range:"[0,1)"`
	// After StepAfter samples the frequency becomes StepTo. Leave both zero for no step.
	StepAfter int     `range:"[1,inf) or unset"`
	StepTo    float64 `range:"(0,inf) or unset"`
	// Noise is the complex noise in v, drawn for each node. [BernoulliGaussian] gives impulses. Nil means none.
	Noise Noise
}

// Phases returns the voltages a, b and c, by sample and then node.
func (t ThreePhase) Phases(nodes, samples int, seed uint64) (phases [][][3]float64, err error) {
	defer catch(&err, "the noise model")
	t, err = param.Resolve(t)
	if err = cmp.Or(err, param.Check("nodes", float64(nodes), "[1,1e7]"), param.Check("samples", float64(samples), "[1,2e9]"),
		memory.Check(float64(samples)*(24*float64(nodes)+40))); err != nil {
		return nil, err
	}
	if (t.StepAfter == 0) != (t.StepTo == 0) {
		return nil, errors.New("ThreePhase has only one of StepAfter and StepTo; give both, or neither")
	}
	if highest := max(t.Frequency, t.StepTo); 2*highest >= t.Rate {
		return nil, fmt.Errorf("ThreePhase.Rate is %v; it must be over twice the frequency, %v", t.Rate, highest)
	}
	phases, noise := make([][][3]float64, samples), make([]complex128, samples)
	for i := range phases {
		phases[i] = make([][3]float64, nodes)
	}
	for k := range nodes {
		if err := t.drawNoise(noise, Node{Index: k, Nodes: nodes, Taps: 1, Rand: random.Keyed(seed, noiseStream, 0, uint64(k))}); err != nil {
			return nil, err
		}
		for i := range phases {
			cycles := t.Frequency * float64(i+1)
			if t.StepAfter > 0 && i >= t.StepAfter {
				cycles += (t.StepTo - t.Frequency) * float64(i+1-t.StepAfter)
			}
			forward := cmplx.Rect(1, 2*math.Pi*math.Mod(cycles/t.Rate, 1))
			v := (forward + complex(t.Unbalance, 0)*cmplx.Conj(forward) + noise[i]) * complex(math.Sqrt(2.0/3), 0)
			phases[i][k] = [3]float64{real(v), -real(v)/2 + math.Sqrt(3)/2*imag(v), -real(v)/2 - math.Sqrt(3)/2*imag(v)}
		}
	}
	return phases, nil
}

func (t ThreePhase) drawNoise(noise []complex128, node Node) error {
	if t.Noise == nil {
		return nil
	}
	model, err := param.Apply(t.Noise)
	if err != nil {
		return err
	}
	node.Complex, node.SignalPower = true, 1+t.Unbalance*t.Unbalance
	stream, err := startNoise(model, node)
	if err == nil {
		stream.FillComplex(noise)
	}
	return err
}

// Clarke joins the voltages of three phases into one complex voltage: √(2/3)·(a − b/2 − c/2 + j(√3/2)(b − c)).
func Clarke(a, b, c float64) complex128 {
	return complex(math.Sqrt(2.0/3)*(a-b/2-c/2), (b-c)/math.Sqrt2)
}

// Frequency returns a grid's frequency in Hz, from the weights of a [ComplexFilter] of one tap
// that predicts the [Clarke] voltage from the one before it. Rate is the number of samples in a second.
//
//	f = atan2(√(Im(h)² − |g|²), Re(h))·rate/2π
//
// The weights are h and g if the filter is widely linear, and h alone if not. The result
// is NaN for any other number of weights, and while they describe no turning voltage.
func Frequency(weights []complex128, rate float64) float64 {
	if len(weights) < 1 || len(weights) > 2 || weights[0] == 0 {
		return math.NaN()
	}
	h, g := weights[0], 0.0
	if len(weights) == 2 {
		g = cmplx.Abs(weights[1])
	}
	return math.Atan2(math.Sqrt(imag(h)*imag(h)-g*g), real(h)) * rate / (2 * math.Pi)
}
