package paper_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

// span is a mean MSD from 400 trials of a separate NumPy implementation.
type span struct {
	Algorithm string
	From, To  int
	DB        float64
	Tolerance float64 `json:"tolerance_db"`
}

type reference struct {
	Fig2, Fig3 []span
	Fig4       []struct {
		Algorithm string
		DB        []float64
		Tolerance float64 `json:"tolerance_db"`
	}
}

func run(t *testing.T, x rdrls.Experiment) func(name string) rdrls.Curve {
	t.Helper()
	result, err := x.Run(t.Context(), paper.Algorithms()...)
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Warnings) > 0 {
		t.Errorf("the paper's set-up gave warnings: %q", result.Warnings)
	}
	return func(name string) rdrls.Curve {
		curve, err := result.Curve(name)
		if err != nil {
			t.Fatal(err)
		}
		return curve
	}
}

func checkSpans(t *testing.T, spans []span, curve func(string) rdrls.Curve) {
	t.Helper()
	worst := 0.0
	for _, s := range spans {
		got := curve(s.Algorithm).MeanDB(s.From, s.To)
		if !(math.Abs(got-s.DB) <= s.Tolerance) {
			t.Errorf("%s over %d-%d is %.2f dB, want %.2f ± %v", s.Algorithm, s.From, s.To, got, s.DB, s.Tolerance)
		}
		worst = max(worst, math.Abs(got-s.DB))
	}
	t.Logf("%d spans, the furthest %.2f dB from its reference", len(spans), worst)
}

func TestFiguresMatchTheReference(t *testing.T) {
	var want reference
	data, err := os.ReadFile("testdata/paper-curves.json")
	if err == nil {
		err = json.Unmarshal(data, &want)
	}
	if err != nil || len(want.Fig2) == 0 || len(want.Fig3) == 0 || len(want.Fig4) == 0 {
		t.Fatalf("reading the reference: %v", err)
	}
	// The tolerances allow for the sampling noise of 200 trials, but with so many
	// values a correct run often misses one. Four times the trials halve our noise.
	impulsive, heavyTailed := paper.BernoulliGaussian(), paper.Stable()
	impulsive.Trials, heavyTailed.Trials = 800, 800
	checkSpans(t, want.Fig2, run(t, impulsive))
	stable := run(t, heavyTailed)
	checkSpans(t, want.Fig3, stable)
	for _, w := range want.Fig4 {
		for k, db := range w.DB {
			if got := rdrls.DB(stable(w.Algorithm).NodeMSD[k]); !(math.Abs(got-db) <= w.Tolerance) {
				t.Errorf("%s at node %d is %.2f dB, want %.2f ± %v", w.Algorithm, k+1, got, db, w.Tolerance)
			}
		}
	}
}

func TestAMillionSamplesStayFinite(t *testing.T) {
	x := paper.BernoulliGaussian()
	x.Iterations, x.Trials = 1_000_000, 1
	curve := run(t, x) // a divergence, or any guard on P acting, is a warning
	// The textbook form of the recursion passes +1000 dB within 6,000 samples.
	if early, late := curve("drls").MeanDB(10_001, 100_000), curve("drls").MeanDB(900_001, 1_000_000); !(math.Abs(late-early) < 1) {
		t.Errorf("drls moved from %.1f dB to %.1f dB", early, late)
	}
	if late := curve("r-drls-dnc").MeanDB(900_001, 1_000_000); !(late < -30) {
		t.Errorf("r-drls-dnc ends at %.1f dB", late)
	}
}
