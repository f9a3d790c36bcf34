package sweep_test

import (
	"bytes"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("the error is %v; want one with %q", err, text)
	}
}

func wantWarning(t *testing.T, r *sweep.Result, text string) {
	t.Helper()
	if strings.Count(strings.Join(r.Warnings, "\n"), text) != 1 {
		t.Errorf("the warnings are %q; want one with %q", r.Warnings, text)
	}
}

func near(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-11*min(math.Abs(a), math.Abs(b))
}

func small() rdrls.Experiment {
	return rdrls.Experiment{
		Network: must(rdrls.Ring(4, 1)), Target: []float64{0.6, -0.8}, Noise: rdrls.Gaussian{Variance: 0.01},
		Iterations: 200, Trials: 12, Seed: 7,
	}
}

func smallSweep(dir string) sweep.Sweep {
	return sweep.Sweep{Experiment: small(), Algorithms: []rdrls.Algorithm{rdrls.LMS{}}, Axes: []sweep.Axis{sweep.Vary("mu", 0.02, 0.05, 0.2)}, Dir: dir}
}

func sweepOne(t *testing.T, x rdrls.Experiment, a rdrls.Algorithm, axes ...sweep.Axis) (*sweep.Result, error) {
	return sweep.Sweep{Experiment: x, Algorithms: []rdrls.Algorithm{a}, Axes: axes}.Run(t.Context())
}

func csvOf(r *sweep.Result) string {
	var out bytes.Buffer
	must(0, r.WriteCSV(&out))
	return out.String()
}

// contents returns every file below a folder.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(must(os.ReadFile(path)))
		}
		return err
	}))
	return files
}

// own is a user's LMS, never registered. Its functions stand for code that a file cannot record.
type own struct {
	Step    float64
	factor  func(sample int) float64
	onStart func()
}

func (own) Name() string { return "own" }

func (a own) Start(setup rdrls.Setup) (rdrls.Update, error) {
	if a.onStart != nil {
		a.onStart()
	}
	steps := 0
	return rdrls.Adapt(func(_ int, w, u []float64, e float64) {
		size := a.Step * e
		if steps++; a.factor != nil {
			size *= a.factor(steps / setup.Nodes)
		}
		floats.AddScaled(w, size, u)
	}), nil
}

// recorded is a user's noise that plays data, scaled by a draw for each node and trial.
type recorded struct {
	Gain float64
	data []float64
}

func (r recorded) Start(node rdrls.Node) (rdrls.NoiseStream, error) {
	at, scale := 0, r.Gain*node.Rand.NormFloat64()
	return rdrls.NoiseStream{Power: 1, Fill: func(v []float64) {
		for i := range v {
			v[i] = scale * r.data[at%len(r.data)]
			at++
		}
	}}, nil
}
