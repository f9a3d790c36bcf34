package theory

import (
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// regressors is how many stand for all in the means.
	regressors = 256
	// staleAfter is the relative change in its inputs after which a mean step is worked out again.
	staleAfter = 0.02
)

// squaredDraws returns the squares of a fixed set of Gaussian regressors. Each tap takes the
// same evenly spread quantiles in an order of its own, scaled to a mean of exactly 1.
func squaredDraws(taps int) [][]float64 {
	squares := make([]float64, regressors)
	for n := range squares {
		squares[n] = math.Pow(distuv.UnitNormal.Quantile(0.5+(float64(n)+0.5)/(2*regressors)), 2)
	}
	floats.Scale(regressors/floats.Sum(squares), squares)
	draws, random := make([][]float64, regressors), rand.New(rand.NewPCG(1, 1))
	for range taps {
		for n, from := range random.Perm(regressors) {
			draws[n] = append(draws[n], squares[from])
		}
	}
	return draws
}

// meanStep is what one node's step does on average. Its slices are by direction.
type meanStep struct {
	lambda, delta float64
	powers        []float64
	mixture       []gaussianPart
	draws         [][]float64

	// errors is the node's mean square error before the step, which the caller fills in.
	errors []float64
	// removed is z, the share of the error that the step takes away, and added is q, the step's own power.
	removed, added []float64

	// p is the diagonal that stands for the RLS matrix, and kappa its correction for a short memory.
	p     []float64
	kappa float64
	// now and last are the inputs of the mean, at this sample and when it was last worked out.
	now, last []float64
	bound     float64
}

func newMeanStep(m *rls, node int, draws [][]float64) *meanStep {
	byDirection := func() []float64 { return make([]float64, len(m.target)) }
	return &meanStep{
		lambda: m.lambda, delta: m.delta, powers: m.powers[node], mixture: m.mixtures[node], draws: draws,
		errors: byDirection(), removed: byDirection(), added: byDirection(), p: byDirection(), kappa: 1,
	}
}

func (s *meanStep) update(age, bound float64) {
	s.updateMatrix(age)
	s.now = append(append(s.now[:0], s.p...), floats.Dot(s.errors, s.powers), bound)
	fresh := s.last != nil
	for n := 0; fresh && n < len(s.now); n++ {
		fresh = s.now[n] == s.last[n] || math.Abs(s.now[n]-s.last[n]) < staleAfter*s.last[n]
	}
	if !fresh {
		s.average(bound)
		s.last = append(s.last[:0], s.now...)
	} else if bound != s.bound {
		floats.Scale(bound/s.bound, s.added) // the bound's decay rests on the ratio of the two
	}
	s.bound = bound
}

// updateMatrix solves p_m = 1/(δλ^i + n·r_m/κ) and κ = 1 + (1 + λ^i)/2·Σ p_m·r_m, where n = (1 − λ^i)/(1 − λ).
func (s *meanStep) updateMatrix(age float64) {
	faded, samples := math.Pow(s.lambda, age), age
	if s.lambda < 1 {
		samples = (1 - faded) / (1 - s.lambda)
	}
	for range 1000 {
		for j, r := range s.powers {
			s.p[j] = 1 / (s.delta*faded + samples*r/s.kappa)
		}
		old := s.kappa
		if s.kappa = min(1+(1+faded)/2*floats.Dot(s.p, s.powers), 1e100); math.Abs(s.kappa-old) < 1e-5*old {
			break
		}
	}
}

// average takes the means over the regressors u, for the gain g = p∘u/(λ + Σ p·u²).
func (s *meanStep) average(bound float64) {
	clear(s.removed)
	clear(s.added)
	for _, squares := range s.draws {
		divisor, gain, excess := s.lambda, 0.0, 0.0
		for j, square := range squares {
			u2 := square * s.powers[j]
			divisor, gain, excess = divisor+s.p[j]*u2, gain+s.p[j]*s.p[j]*u2, excess+s.errors[j]*u2
		}
		uncut, power := s.cut(bound*divisor*divisor/gain, excess)
		floats.AddScaled(s.removed, uncut/divisor, squares)
		floats.AddScaled(s.added, power/(divisor*divisor), squares)
	}
	for j, r := range s.powers {
		s.removed[j] *= s.p[j] * r / regressors
		s.added[j] *= s.p[j] * s.p[j] * r / regressors
	}
}

// cut takes the error, which is the noise plus a Gaussian of the excess power, and limits its square. It
// returns the chance that the error is within the limit, and the mean square of the limited error.
func (s *meanStep) cut(limit, excess float64) (uncut, power float64) {
	table, reach := cutTable(), math.Sqrt(limit)
	for _, part := range s.mixture {
		v := part.variance + excess
		if !(limit < 40*v) { // beyond six standard deviations
			uncut, power = uncut+part.share, power+part.share*v
			continue
		}
		x := reach / (reach + math.Sqrt(v))
		n := int(x * cutSteps)
		low, high, along := table[n], table[n+1], x*cutSteps-float64(n)
		uncut += part.share * (low.uncut + along*(high.uncut-low.uncut))
		power += part.share * (low.power + along*(high.power-low.power)) * x * x * v
	}
	return uncut, power
}

const cutSteps = 1024

type cutEntry struct{ uncut, power float64 }

// cutTable is for a standard Gaussian limited to ±t, by x = t/(1 + t). Its powers are divided by x², which makes them smooth.
var cutTable = sync.OnceValue(func() []cutEntry {
	table := []cutEntry{{0, 1}}
	for n := 1; n < cutSteps; n++ {
		x := float64(n) / cutSteps
		t := x / (1 - x)
		c := math.Erf(t / math.Sqrt2)
		table = append(table, cutEntry{c, (c - math.Sqrt(2/math.Pi)*t*math.Exp(-t*t/2) + t*t*(1-c)) / (x * x)})
	}
	return table
})
