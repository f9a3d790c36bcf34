package compare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// search looks for the values of lowest loss in few tries, several at a time. It starts with points spread
// over the space. After that it draws many candidates near the best points, and tries those that a smooth fit to the
// losses so far rates well and that lie away from the points tried: the DYCORS method of Regis and Shoemaker.
type search struct {
	space  space
	effort int
	random *rand.Rand
	tried  []point
	radius float64
}

type point struct {
	values, places []float64
	loss           float64
}

const (
	// batchSize settings are tried at once, on data that are drawn once.
	batchSize = 8
	// pull is the loss, in decibels, of moving a parameter across its whole range. It keeps one that makes no difference at its start.
	pull                    = 0.03
	widestStep, closestStep = 0.2, 0.01
)

func newSearch(s space, effort int) *search {
	return &search{space: s, effort: effort, random: rand.New(rand.NewPCG(1, 1)), radius: widestStep}
}

// next returns the values to try now, or none at the end.
func (s *search) next() (batch [][]float64) {
	if len(s.space) == 0 {
		return nil
	}
	if s.tried == nil {
		return s.spread()
	}
	ranked := s.ranked()
	fit, taken := fitTo(s.tried), slices.Clone(s.tried)
	for n := range min(batchSize, s.effort-len(s.tried)) {
		// Each batch mixes bold steps, rated mostly by their distance from other points, with short ones rated by the fit.
		trust, reach, centre := []float64{0.95, 0.8, 0.95, 0.5}[n%4], s.radius*[]float64{1, 1, 0.4, 2}[n%4], ranked[0]
		if n == batchSize-1 {
			centre, reach = ranked[s.random.IntN(min(len(ranked), batchSize))], widestStep
		}
		candidates := s.near(centre, reach, taken)
		if candidates == nil {
			candidates = s.near(centre, 0.5, taken)
		}
		if candidates != nil {
			chosen := mostPromising(candidates, taken, fit, trust)
			batch, taken = append(batch, chosen.values), append(taken, chosen)
		}
	}
	return batch
}

// spread returns the starting values, and then a Latin hypercube: each parameter takes each part of its range once.
func (s *search) spread() [][]float64 {
	count := min(s.effort, max(batchSize, (s.effort/4+batchSize/2)/batchSize*batchSize)) - 1
	places := make([][]float64, count)
	for range s.space {
		for n, part := range s.random.Perm(count) {
			places[n] = append(places[n], (float64(part)+0.5)/float64(count))
		}
	}
	batch := [][]float64{s.space.values(s.space.home())}
	for _, p := range places {
		if values := s.space.values(p); !holds(batch, values) {
			batch = append(batch, values)
		}
	}
	return batch
}

func holds(batch [][]float64, values []float64) bool {
	return slices.ContainsFunc(batch, func(v []float64) bool { return slices.Equal(v, values) })
}

// near returns untried points that differ from the centre in some parameters, fewer as the search goes on.
func (s *search) near(centre point, reach float64, taken []point) (candidates []point) {
	chance := 1 - 0.7*float64(len(s.tried))/float64(s.effort)
	for range 40 * len(s.space) {
		places, sure := slices.Clone(centre.places), s.random.IntN(len(s.space))
		for j := range places {
			if j == sure || s.random.Float64() < chance {
				places[j] = max(0, min(1, places[j]+reach*s.random.NormFloat64()))
			}
		}
		if values := s.space.values(places); !slices.ContainsFunc(taken, func(p point) bool { return slices.Equal(p.values, values) }) {
			candidates = append(candidates, point{values: values, places: s.space.places(values)})
		}
	}
	return candidates
}

func mostPromising(candidates, taken []point, fit func([]float64) float64, trust float64) point {
	guesses, crowding := make([]float64, len(candidates)), make([]float64, len(candidates))
	for n, c := range candidates {
		guesses[n], crowding[n] = fit(c.places), math.Inf(-1)
		for _, p := range taken {
			crowding[n] = max(crowding[n], -distance(c.places, p.places))
		}
	}
	toShares(guesses)
	toShares(crowding)
	for n := range candidates {
		candidates[n].loss = trust*guesses[n] + (1-trust)*crowding[n]
	}
	return slices.MinFunc(candidates, byLoss)
}

// toShares moves and stretches values to run from 0 to 1.
func toShares(values []float64) {
	low, high := slices.Min(values), slices.Max(values)
	for n := range values {
		values[n] = (values[n] - low) / max(high-low, 1e-9)
	}
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return math.Sqrt(sum)
}

func byLoss(a, b point) int { return cmp.Compare(a.loss, b.loss) }

// ranked returns the points tried, the best first.
func (s *search) ranked() []point { return slices.SortedStableFunc(slices.Values(s.tried), byLoss) }

// learn takes the losses of a batch. That of a setting that cannot run or diverges is +Inf.
func (s *search) learn(batch [][]float64, losses []float64) {
	before := math.Inf(1)
	if s.tried != nil {
		before = s.ranked()[0].loss
	}
	for n, values := range batch {
		s.tried = append(s.tried, point{values, s.space.places(values), losses[n] + s.pullOn(values)})
	}
	if !(s.ranked()[0].loss < before-pull) {
		s.radius = max(closestStep, 0.6*s.radius)
	}
}

func (s *search) pullOn(values []float64) (sum float64) {
	for j, place := range s.space.places(values) {
		sum += pull * math.Abs(place-s.space[j].home())
	}
	return sum
}

// fitTo returns a cubic radial basis function, with a linear part, through the losses.
// Those above the median count as the median, or the cliffs of divergence would bend it everywhere.
func fitTo(points []point) func(places []float64) float64 {
	level := func([]float64) float64 { return 0 }
	var finite []float64
	for _, p := range points {
		if !math.IsInf(p.loss, 1) {
			finite = append(finite, p.loss)
		}
	}
	// The system has a row for each point, so a long search keeps the best.
	points = slices.SortedStableFunc(slices.Values(points), byLoss)[:min(len(points), 200)]
	if finite == nil {
		return level
	}
	basis := func(places []float64) (terms []float64) {
		for _, p := range points {
			d := distance(places, p.places)
			terms = append(terms, d*d*d)
		}
		return append(append(terms, 1), places...)
	}
	size, ceiling := len(points)+1+len(points[0].places), median(finite)
	system, losses := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for n, p := range points {
		system.SetRow(n, basis(p.places))
		system.SetCol(n, basis(p.places))
		system.Set(n, n, 1e-6) // a little smoothing, for points that nearly coincide
		losses.SetVec(n, min(p.loss, ceiling))
	}
	var weights mat.VecDense
	if weights.SolveVec(system, losses) != nil {
		return level
	}
	return func(places []float64) (loss float64) {
		for n, term := range basis(places) {
			loss += weights.AtVec(n) * term
		}
		return loss
	}
}
