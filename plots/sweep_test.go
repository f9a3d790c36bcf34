package plots

import (
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

// drawSweep sweeps LMS and RLS, and checks that the figure can be saved.
func drawSweep(t *testing.T, axes ...sweep.Axis) ([]sweep.Row, Drawing) {
	t.Helper()
	network, err := rdrls.Ring(4, 1)
	if err != nil {
		t.Fatal(err)
	}
	r, err := sweep.Sweep{
		Experiment: rdrls.Experiment{Network: network, Target: []float64{1, 0}, Noise: rdrls.Gaussian{Variance: 0.01}, Iterations: 80, Trials: 3},
		Algorithms: []rdrls.Algorithm{rdrls.LMS{}, rdrls.RLS{}}, Axes: axes,
	}.Run(t.Context())
	if err == nil {
		err = Save(Sweep(r), filepath.Join(t.TempDir(), "sweep.svg"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return r.Rows, Sweep(r)
}

func TestSweepOfNumbersIsLines(t *testing.T) {
	rows, d := drawSweep(t, sweep.Vary("mu", 0.1, 1000, 0.01), sweep.Vary("seed", 3))
	f := d.(*Figure)
	lms, rls := f.Series[0], f.Series[1]
	if !f.LogX || !slices.Equal(lms.X, []float64{0.01, 0.1, 1000}) || lms.Y[0] != rows[2].DB() || lms.Y[1] != rows[0].DB() || lms.High[1] != rows[0].DB()+2*rows[0].StdErrDB() {
		t.Errorf("the line is %+v for the rows %+v", lms, rows)
	}
	if !math.IsNaN(lms.Y[2]) || lms.Name != "dlms (failed at 1 of 3)" {
		t.Errorf("the divergence does not show in %+v", lms)
	}
	if !slices.Equal(rls.Y, slices.Repeat([]float64{rows[3].DB()}, 3)) {
		t.Errorf("RLS has no mu, but its line is %v", rls.Y)
	}
}

func TestSweepOfNamesIsAHeatMap(t *testing.T) {
	rows, d := drawSweep(t, sweep.Axis{Name: "rule", Values: []string{"uniform", "none"}})
	want := [][]float64{{rows[2].DB(), rows[3].DB()}, {rows[0].DB(), rows[1].DB()}}
	if h := d.(*HeatMap); !slices.Equal(h.Rows, []string{"dRLS", "dLMS"}) || !reflect.DeepEqual(h.Values, want) {
		t.Errorf("the heat map is %+v; want the values %v", h, want)
	}
}

func TestSweepOfThreeAxes(t *testing.T) {
	mu, noise := sweep.Vary("mu", 0.1, 1000), sweep.Vary("noise.variance", 0.1, 0.2)
	rows, d := drawSweep(t, mu, noise, sweep.Vary("seed", 1, 2))
	all := d.(panels).drawings
	want := [][]float64{{rows[1].DB(), math.Inf(1)}, {rows[3].DB(), math.Inf(1)}}
	if h := all[1].(*HeatMap); len(all) != 3 || h.Title != "dLMS seed=2" || !reflect.DeepEqual(h.Values, want) {
		t.Errorf("the second of %d panels is %+v; want the values %v", len(all), h, want)
	}

	rows, d = drawSweep(t, mu, noise, sweep.Linear("seed", 1, 7, 7))
	lowest := math.Inf(1)
	for _, row := range rows[:7] {
		lowest = min(lowest, row.DB())
	}
	if h := d.(panels).drawings[0].(*HeatMap); h.Title != "dLMS, lowest over seed" || h.Values[0][0] != lowest {
		t.Errorf("the first panel is %+v; want it to start with %v", h, lowest)
	}
}

func TestSweepOfNothing(t *testing.T) {
	if err := Save(Sweep(nil), filepath.Join(t.TempDir(), "sweep.svg")); err == nil {
		t.Error("a nil result was drawn")
	}
}
