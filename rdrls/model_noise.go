package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/random"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Noise is a model of the measurement noise v.
type Noise interface {
	// Start returns a fresh stream for one node of one trial. Different streams
	// run at the same time, so they must share nothing that changes.
	Start(node Node) (NoiseStream, error)
}

// NoiseStream produces one node's noise.
type NoiseStream struct {
	// Fill overwrites v with the next values, oldest first. It must not keep v.
	Fill func(v []float64)
	// Power is the variance, or +Inf if there is none. R-dRLS's first bound
	// counts it when it is finite.
	Power float64
	// FillComplex is Fill for complex data, and is called in its place. The noise should be circular, and Power
	// is then the mean of |v|². A model that leaves it nil has no complex form.
	FillComplex func(v []complex128)
}

// Gaussian is white Gaussian noise.
type Gaussian struct {
	Variance float64 `range:"[0,inf)" doc:"power of the noise"`
}

// Start implements [Noise].
func (g Gaussian) Start(node Node) (NoiseStream, error) { return g.start(node, new(random.Need)) }

func (g Gaussian) start(node Node, need *random.Need) (NoiseStream, error) {
	stream, err := startModel(&g, node)
	*need = random.Need{Stream: stream, Each: 1}
	return NoiseStream{
		Fill:        func(v []float64) { stream.Normals(v, math.Sqrt(g.Variance)) },
		FillComplex: func(v []complex128) { stream.Normals(simd.Parts(v), math.Sqrt(g.Variance/2)) },
		Power:       g.Variance,
	}, err
}

// BernoulliGaussian is Gaussian background noise plus, now and then, a Gaussian impulse.
type BernoulliGaussian struct {
	// Variance is the power of the background.
	Variance float64 `range:"[0,inf)" doc:"power of the background"`
	// Probability is the chance of an impulse in each sample.
	Probability float64 `range:"[0,1]" doc:"chance of an impulse in each sample"`
	// ImpulseRatio is an impulse's variance over the power of the node's uᵀw°.
	// Zero means the paper's 1000, unless ImpulseVariance is given.
	ImpulseRatio float64 `param:"impulse-ratio" range:"(0,inf) or unset" doc:"impulse variance over signal power; 1000 if unset"`
	// ImpulseVariance gives an impulse's variance directly, in place of ImpulseRatio.
	ImpulseVariance float64 `param:"impulse-variance" range:"(0,inf) or unset" doc:"impulse variance, given directly"`
}

// Start implements [Noise].
func (b BernoulliGaussian) Start(node Node) (NoiseStream, error) {
	return b.start(node, new(random.Need))
}

func (b BernoulliGaussian) start(node Node, need *random.Need) (NoiseStream, error) {
	stream, err := startModel(&b, node)
	*need = random.Need{Stream: stream, Each: 1}
	if err != nil {
		return NoiseStream{}, err
	}
	impulse := b.ImpulseVariance
	switch {
	case impulse > 0 && b.ImpulseRatio > 0:
		return NoiseStream{}, fmt.Errorf("BernoulliGaussian has both ImpulseRatio %v and ImpulseVariance %v; give one", b.ImpulseRatio, impulse)
	case b.ImpulseRatio > 0:
		impulse = b.ImpulseRatio * node.SignalPower
	case impulse == 0:
		impulse = 1000 * node.SignalPower
	}
	if impulse == 0 && b.Probability > 0 {
		return NoiseStream{}, errors.New("BernoulliGaussian's impulses are sized by the signal, whose power is 0; give ImpulseVariance")
	}
	failures := stream.Failures(b.Probability)
	next := failures()
	return NoiseStream{
		Fill: func(v []float64) {
			stream.Normals(v, math.Sqrt(b.Variance))
			for ; next < int64(len(v)); next += 1 + failures() {
				v[next] += math.Sqrt(impulse) * stream.Normal()
			}
			next -= int64(len(v))
		},
		FillComplex: func(v []complex128) {
			stream.Normals(simd.Parts(v), math.Sqrt(b.Variance/2))
			for ; next < int64(len(v)); next += 1 + failures() {
				v[next] += complex(math.Sqrt(impulse/2)*stream.Normal(), math.Sqrt(impulse/2)*stream.Normal())
			}
			next -= int64(len(v))
		},
		Power: b.Variance + b.Probability*impulse,
	}, nil
}

// AlphaStable is symmetric α-stable noise, with the characteristic function
// exp(−γ|t|^α). Its usual scale parameter is γ^(1/α). Its complex form is isotropic:
// t is then complex, so that each part has the same distribution as the real noise.
type AlphaStable struct {
	// Alpha is α: the smaller, the more impulsive. At 2 the noise is Gaussian with variance 2γ.
	Alpha float64 `range:"[0.1,2]" doc:"characteristic exponent"`
	// Dispersion is γ.
	Dispersion float64 `range:"(0,inf)" doc:"dispersion γ"`
}

// Start implements [Noise].
func (a AlphaStable) Start(node Node) (NoiseStream, error) { return a.start(node, new(random.Need)) }

func (a AlphaStable) start(node Node, need *random.Need) (NoiseStream, error) {
	stream, err := startModel(&a, node)
	*need = random.Need{Stream: stream, Each: 2}
	kernels, errKernels := simd.Choose()
	scale, power := math.Pow(a.Dispersion, 1/a.Alpha), math.Inf(1)
	if a.Alpha == 2 {
		if power = 2 * a.Dispersion; node.Complex {
			power *= 2
		}
	}
	return NoiseStream{
		Fill:        stream.Stables(kernels, a.Alpha, scale),
		FillComplex: func(v []complex128) { stream.IsotropicStables(v, a.Alpha, scale) },
		Power:       power,
	}, cmp.Or(err, errKernels)
}

// Laplace is two-sided exponential noise.
type Laplace struct {
	Variance float64 `range:"(0,inf)" doc:"power of the noise"`
}

// Start implements [Noise].
func (l Laplace) Start(node Node) (NoiseStream, error) {
	stream, err := startModel(&l, node)
	return NoiseStream{Fill: fillFrom(distuv.Laplace{Scale: math.Sqrt(l.Variance / 2), Src: stream}), Power: l.Variance}, err
}

// StudentT is Student's t noise. Its variance is Scale²·ν/(ν−2) for ν > 2, and infinite otherwise.
type StudentT struct {
	// Degrees is ν, the degrees of freedom: the fewer, the more impulsive.
	Degrees float64 `range:"[0.2,inf)" doc:"degrees of freedom"`
	// Scale multiplies the standard distribution. Zero means 1.
	Scale float64 `default:"1" range:"(0,inf)" doc:"scale"`
}

// Start implements [Noise].
func (s StudentT) Start(node Node) (NoiseStream, error) {
	stream, err := startModel(&s, node)
	power := math.Inf(1)
	if s.Degrees > 2 {
		power = s.Scale * s.Scale * s.Degrees / (s.Degrees - 2)
	}
	return NoiseStream{Fill: fillFrom(distuv.StudentsT{Sigma: s.Scale, Nu: s.Degrees, Src: stream}), Power: power}, err
}

func fillFrom(distribution distuv.Rander) func([]float64) {
	return func(v []float64) {
		for i := range v {
			v[i] = distribution.Rand()
		}
	}
}

// PerNodeNoise gives each node its own noise. Its length is the number of nodes.
type PerNodeNoise []Noise

// Start implements [Noise].
func (p PerNodeNoise) Start(node Node) (NoiseStream, error) {
	if err := checkPerNode("PerNodeNoise", len(p), node); err != nil {
		return NoiseStream{}, err
	}
	return startNoise(p[node.Index], node)
}

func startNoise(noise Noise, node Node) (NoiseStream, error) {
	if noise == nil {
		return NoiseStream{}, errors.New("there is no noise model; give one, or Gaussian{} for no noise")
	}
	stream, err := noise.Start(node)
	if err != nil {
		return stream, err
	}
	if node.Complex && stream.FillComplex == nil {
		return stream, errors.New("this model has no complex form; use gaussian, bg or stable noise, or give your NoiseStream a FillComplex")
	}
	if stream.Fill == nil && !node.Complex {
		return stream, errors.New("a NoiseStream needs a Fill function")
	}
	return stream, param.Check("NoiseStream.Power", stream.Power, "[0,inf]")
}
