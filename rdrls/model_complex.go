package rdrls

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/random"
)

// ComplexData makes an experiment's regressors, measurements, target and noise complex:
//
//	d = hᴴu + gᴴu* + v
//
// where * is the conjugate. The two parts of u are independent streams of the
// experiment's input model, scaled so that u keeps that model's power.
type ComplexData struct {
	// Target is h. Nil means Experiment.Target with each tap turned by an angle drawn from the seed.
	Target []complex128
	// Conjugate is g. If it is nil, g has the length ConjugateSize, in a direction drawn from the seed.
	Conjugate     []complex128
	ConjugateSize float64 `param:"conjugate-size" range:"[0,inf)" doc:"length of the target's part on the conjugate input"`
	// InputNoncircularity is E[u²]/E|u|², and NoiseNoncircularity the same for the noise. At 0 the
	// two parts have equal power, which is called circular. At 1 the imaginary part is zero.
	InputNoncircularity float64 `param:"input-noncircularity" range:"[0,1]" doc:"0 for circular input, 1 for real input"`
	NoiseNoncircularity float64 `param:"noise-noncircularity" range:"[0,1]" doc:"0 for circular noise, 1 for real noise"`
	// WidelyLinear gives the algorithms the regressor [u; u*], so that they estimate h
	// and then g, with twice the taps. Without it all of g counts as deviation.
	WidelyLinear bool
}

func (c *ComplexData) clone() *ComplexData {
	if c == nil {
		return nil
	}
	clone := *c
	clone.Target, clone.Conjugate = slices.Clone(c.Target), slices.Clone(c.Conjugate)
	return &clone
}

// resolveComplex lets Target hold the sizes of a complex target's taps, so that its length and norm serve as ever.
func (x *Experiment) resolveComplex() error {
	c := x.Complex
	if c == nil {
		return nil
	}
	if _, err := param.Resolve(*c); err != nil {
		return err
	}
	if c.Target != nil {
		if len(x.Target) > 0 && len(x.Target) != len(c.Target) {
			return fmt.Errorf("ComplexData.Target has %d taps and Experiment.Target has %d; leave one of them nil", len(c.Target), len(x.Target))
		}
		x.Target = make([]float64, len(c.Target))
		for j, tap := range c.Target {
			x.Target[j] = cmplx.Abs(tap)
		}
	}
	switch {
	case !finite(interleaved(slices.Concat(c.Target, c.Conjugate))):
		return errors.New("ComplexData.Target and Conjugate must hold finite values")
	case c.Conjugate != nil && c.ConjugateSize != 0:
		return errors.New("ComplexData has both Conjugate and ConjugateSize; set one")
	case c.Conjugate != nil && len(c.Conjugate) != len(x.Target):
		return fmt.Errorf("ComplexData.Conjugate has %d taps; it needs %d, as the target has", len(c.Conjugate), len(x.Target))
	}
	return nil
}

// target returns h and then any g, with the parts of each tap in turn.
func (c *ComplexData) target(sizes []float64, seed uint64) []float64 {
	h, angles := slices.Clone(c.Target), random.Keyed(seed, angleStream)
	for j := len(h); j < len(sizes); j++ {
		h = append(h, cmplx.Rect(sizes[j], 2*math.Pi*angles.Float64()))
	}
	if c.ConjugateSize > 0 {
		return append(interleaved(h), randomDirection(2*len(h), c.ConjugateSize, seed, conjugateStream)...)
	}
	return interleaved(append(h, c.Conjugate...))
}

func interleaved(values []complex128) (parts []float64) {
	for _, v := range values {
		parts = append(parts, real(v), imag(v))
	}
	return parts
}

// shares splits a power of 1 between the real and the imaginary part.
func shares(noncircularity float64) (re, im float64) {
	return (1 + noncircularity) / 2, (1 - noncircularity) / 2
}

// outputPower is E|hᴴu + gᴴu*|². With u = a + jb that is the power of (h+g)ᴴa + j(h−g)ᴴb.
func (c *ComplexData) outputPower(input InputStream, target []float64, taps int) (power float64) {
	re, im := shares(c.InputNoncircularity)
	w := make([]float64, taps)
	for _, term := range []struct {
		part        int
		sign, share float64
	}{{0, 1, re}, {1, 1, re}, {0, -1, im}, {1, -1, im}} {
		for j := range w {
			if w[j] = target[2*j+term.part]; len(target) > 2*taps {
				w[j] += term.sign * target[2*(taps+j)+term.part]
			}
		}
		power += term.share * input.outputPower(w)
	}
	return power
}

// taps is the length of the regressor that the algorithms see.
func (x *Experiment) taps() int {
	if x.Complex != nil && x.Complex.WidelyLinear {
		return 2 * len(x.Target)
	}
	return len(x.Target)
}
