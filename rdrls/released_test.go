package rdrls_test

import (
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

// releasedNumbers sums up an algorithm's run, or is nil if the mix is refused. The situation
// is a chance of link failure, or "gaps" for a filter that misses samples after its first.
func releasedNumbers(t *testing.T, text, situation string) []float64 {
	algorithm, err := rdrls.ParseAlgorithm(text)
	if err != nil {
		return nil
	}
	x := small()
	x.Change, x.Iterations, x.Trials, x.Workers = rdrls.Flip{After: 210}, 300, 2, 1
	if strings.HasPrefix(text, "dcg") {
		x.Iterations = 20 // it magnifies rounding errors, the more the longer it runs
	}
	if situation == "gaps" {
		return releasedFilter(x, algorithm)
	}
	x.LinkFailure = must(strconv.ParseFloat(situation, 64))
	if x.Check(algorithm) != nil {
		return nil
	}
	c := must(x.Run(t.Context(), algorithm)).Curves[0]
	return []float64{c.MSD[9], c.MSD[x.Iterations-1], floats.Sum(c.MSD), c.NodeMSD[3], floats.Sum(c.Bound), floats.Sum(c.Scale), floats.Sum(c.Resetting), float64(c.Resets)}
}

func releasedFilter(x rdrls.Experiment, algorithm rdrls.Algorithm) []float64 {
	f, err := rdrls.NewFilter(x.Network, len(x.Target), algorithm)
	if err != nil {
		return nil
	}
	s, errors := must(x.Samples()), 0.0
	for i := range s.D {
		if i > 16 && i%5 < 3 {
			s.D[i][i/10%7] = math.NaN()
		}
		errors += math.Abs(must(f.Step(s.U[i], s.D[i])).Predictions[2])
	}
	return append(f.Weights()[4], errors, 0, 0)
}

// The file holds what release 1.0.0 gave for each built-in under each cooperation and rule.
func TestReleasedCurvesAreKept(t *testing.T) {
	for _, row := range readRows(t, "testdata/released-curves.csv") {
		got := releasedNumbers(t, row[0], row[1])
		if refused := row[2] == ""; refused != (got == nil) {
			t.Errorf("%s with %s: refused is %v, and was %v", row[0], row[1], got == nil, refused)
			continue
		}
		for j, value := range got {
			if want := must(strconv.ParseFloat(row[2+j], 64)); !(math.Abs(value-want) <= 1e-7*math.Abs(want)) {
				t.Errorf("%s with %s: number %d is %v, and was %v", row[0], row[1], j, value, want)
			}
		}
	}
}

// Released programs may leave out the fields' names, so these types can gain no field.
func TestStreamsKeepTheirReleasedFields(t *testing.T) {
	for _, kind := range []reflect.Type{reflect.TypeFor[rdrls.InputStream](), reflect.TypeFor[rdrls.NoiseStream]()} {
		if kind.NumField() != 3 {
			t.Errorf("%v has %d fields, want 3", kind, kind.NumField())
		}
	}
}
