package compare

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// confidence is the chance that all the intervals of a result's differences hold their true values at once.
const confidence = 0.95

// mean adds in a fixed order, which gonum's does not.
func mean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// interval returns the mean of some values, and bounds that miss the true mean with about the given chance.
//
// Student's interval misses too often on the long side of skewed values, such as those of an algorithm that
// fails in a few trials. So each bound is the further of Student's and the one that Hall's cubic
// transformation (1992) corrects for skewness. The bounds are NaN if a value is infinite.
func interval(values []float64, miss float64) (centre, low, high float64) {
	centre = mean(values)
	n, squares, cubes := float64(len(values)), 0.0, 0.0
	for _, value := range values {
		gap := value - centre
		squares, cubes = squares+gap*gap, cubes+gap*gap*gap
	}
	if squares == 0 {
		return centre, centre, centre
	}
	stdErr, skewness := math.Sqrt(squares/(n-1)/n), cubes/n/math.Pow(squares/n, 1.5)
	quantile := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1 - miss/2)
	hall := func(q float64) float64 {
		if math.Abs(skewness) < 1e-6 {
			return q
		}
		return 3 * math.Sqrt(n) / skewness * (math.Cbrt(1+skewness*(q/math.Sqrt(n)-skewness/(6*n))) - 1)
	}
	return centre, centre - stdErr*max(quantile, hall(quantile)), centre - stdErr*min(-quantile, hall(-quantile))
}
