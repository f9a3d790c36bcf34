package datasets_test

import (
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
)

const handWrittenPlan = `{"format": "rdrls-experiment", "format_version": 1, "seed": 4, "trials": 2, "iterations": 60,
 "algorithms": [{"name": "r-drls"}],
 "target": [0.5, 0.25],
 "input": {"kind": "white"}, "noise": {"kind": "gaussian", "parameters": {"variance": 0.1}},
 "network": {"nodes": 2, "edges": [[0, 1]]}}`

func TestHandWrittenPlans(t *testing.T) {
	edited := func(from, to string) string {
		return write(t, "plan.json", strings.Replace(handWrittenPlan, from, to, 1))
	}
	for _, sixty := range []string{"60.0", "6e1"} {
		if got := must(datasets.LoadPlan(edited("60", sixty))).Experiment.Iterations; got != 60 {
			t.Errorf("%s was read as %d", sixty, got)
		}
	}
	if got := must(datasets.LoadPlan(edited("4", "18446744073709551615"))).Experiment.Seed; got != 1<<64-1 {
		t.Errorf("the seed became %d", got)
	}
	for _, c := range []struct{ from, to, want string }{
		{"0.25", "null", "plan.json, line 3: item 2 of target must be a number, but is null"},
		{"0.1", "null", "plan.json, line 4: variance must be a number, but is null"},
		{"4,", "9007199254740993.0,", "seed must be a whole number"},
		{"{", "// my run\n{", "plan.json, line 1: JSON allows no comments"},
		{"60,", `60, "steady": [10, 20, 30],`, "steady must have 2 items, but has 3"},
		{"gaussian", "pink", "plan.json, line 4: noise is"},
		{"[0, 1]", "[0, 2]", "plan.json, line 5: "},
	} {
		wantError(t, second(datasets.LoadPlan(edited(c.from, c.to))), c.want)
	}
	// A plan with an unknown algorithm opens, since it may be a user's own; it fails when it is run.
	plan := must(datasets.LoadPlan(edited("r-drls", "R-dRLS")))
	wantError(t, second(plan.Run(t.Context())), `plan.json, line 2: there is no algorithm "R-dRLS"; if you mean "r-drls"`)
}
