package compare

import (
	"strings"
	"testing"
)

func TestASmallDifferenceMayComeFromTheTuning(t *testing.T) {
	for _, c := range []struct {
		name                      string
		first, second             float64
		tuned, inSamples, doubted bool
	}{
		{"a small gain", -30, -29.2, true, false, true},
		{"a small loss", -30, -30.8, true, false, true},
		{"a large gain", -30, -28.8, true, false, false},
		{"a large loss", -30, -31.2, true, false, false},
		{"nothing tuned", -30, -29.9, false, false, false},
		{"a fifth more samples", 100, 120, true, true, true},
		{"a third more samples", 2, 1.5, true, true, false},
	} {
		gap, verdict := c.second-c.first, Worse
		if gap < 0 {
			verdict = Better
		}
		r := Result{
			Entries: []Entry{
				{Name: "a", Score: c.first},
				{Name: "b", Score: c.second, Parameters: []Parameter{{Tuned: c.tuned}}},
				{Name: "another", Score: 1, Parameters: []Parameter{{Tuned: true}}},
			},
			Differences: []Difference{{Name: "a", Other: "b", Mean: gap, Low: gap - 0.01, High: gap + 0.01, Verdict: verdict}},
			inSamples:   c.inSamples,
		}
		if got := r.Findings()[0]; strings.Contains(got, "from the tuning") != c.doubted || !strings.Contains(got, "The difference is real") {
			t.Errorf("%s: %s", c.name, got)
		}
	}
}
