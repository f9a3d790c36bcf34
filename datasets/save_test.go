package datasets_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

// smallResult has a curve with a bound, one that diverges and a name like a formula.
func smallResult(t *testing.T, trials int) *rdrls.Result {
	t.Helper()
	x := rdrls.Experiment{
		Network: must(rdrls.Ring(3, 1)), Target: []float64{0.6, -0.8}, Noise: rdrls.Gaussian{Variance: 0.01},
		Iterations: 12, Trials: trials, Seed: math.MaxUint64, KeepNodeCurves: true,
	}
	return must(x.Run(t.Context(), rdrls.RobustRLS{}, rdrls.Variant{Algorithm: rdrls.LMS{Mu: 1e30}, Label: "=μ, \"big\""}))
}

func TestSaveTableKeepsTextAsText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.csv")
	rows := [][]string{{"=1+1", "-3.5e-7"}, {" @sum", "+Inf"}, {"-2+3", "-Inf"}, {"+x", "NaN"}, {"a,b", "-"}}
	check(t, datasets.SaveTable(path, []string{"name", "-dB"}, rows))
	saved, err := os.ReadFile(path)
	check(t, err)
	wantText(t, string(saved), "name,'-dB\n'=1+1,-3.5e-7\n' @sum,Inf\n'-2+3,-Inf\n'+x,NaN\n\"a,b\",-\n")
	wantText(t, rows[0][0], "=1+1")
	wantError(t, datasets.SaveTable(path, []string{"one"}, rows), "row 1 has 2 cells but the header has 1")
}

func TestWriteCurves(t *testing.T) {
	r := &rdrls.Result{Curves: []rdrls.Curve{{Name: "a", MSD: []float64{1, 0.5}}, {Name: "=b", MSD: []float64{10, math.Inf(1)}}}}
	var out bytes.Buffer
	check(t, datasets.WriteCurves(&out, r))
	wantText(t, out.String(), fmt.Sprintf("iteration,a,'=b\n1,0,10\n2,%v,Inf\n", rdrls.DB(0.5)))
	r.Curves[1].MSD = nil
	wantError(t, datasets.WriteCurves(&out, r), `"=b" has 0 samples`)
	wantError(t, datasets.WriteCurves(&out, nil), "no curves")
}

func TestResultAndPlanComeBackExactly(t *testing.T) {
	for _, trials := range []int{1, 3} {
		r, folder := smallResult(t, trials), t.TempDir()
		if r.Curves[1].Diverged == 0 {
			t.Fatal("the second curve was meant to diverge")
		}
		result, plan := filepath.Join(folder, "result.JSON"), filepath.Join(folder, "new", "plan.json")
		check(t, datasets.SaveResult(result, r))
		check(t, datasets.SavePlan(plan, r.Plan))
		loaded := must(datasets.LoadResult(result))
		wantText(t, fmt.Sprintf("%#v %v", loaded.Curves, loaded), fmt.Sprintf("%#v %v", r.Curves, r))
		for _, path := range []string{result, plan} {
			again := must(must(datasets.LoadPlan(path)).Run(t.Context()))
			wantText(t, fmt.Sprint(again.Curves), fmt.Sprint(r.Curves))
		}
		wantError(t, second(datasets.LoadResult(plan)), "LoadPlan opens an experiment")
	}
}

func TestLoadPlanAfterEditing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plan.json")
	check(t, datasets.SavePlan(path, smallResult(t, 2).Plan))
	saved := string(must(os.ReadFile(path)))
	for _, encoded := range []string{"\ufeff" + saved, must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(saved))} {
		wantText(t, must(datasets.LoadPlan(write(t, "plan.json", encoded))).Algorithms[1].Name(), "=μ, \"big\"")
	}
	for edit, want := range map[string]string{
		`"trials": 2,,`:              "plan.json, line 6: invalid character ','",
		`"trails": 2,`:               `plan.json, line 6: the key "trails" does not belong here`,
		`"trials": "two",`:           "plan.json, line 6: trials must be a whole number, but is \"two\"",
		`"trials": 2.5,`:             "plan.json, line 6: trials must be a whole number, but is 2.5",
		`"trials": null,`:            "plan.json, line 6: trials must be a whole number, but is null",
		`"trials": 2, // more`:       "plan.json, line 6: JSON allows no comments",
		`"trials": 2, "Trials": 20,`: `plan.json, line 6: the key "trials" is given twice`,
	} {
		wantError(t, second(datasets.LoadPlan(write(t, "plan.json", strings.Replace(saved, `"trials": 2,`, edit, 1)))), want)
	}
	wantError(t, second(datasets.LoadPlan(write(t, "plan.csv", "a,b\n"))), "plan.csv is not a saved experiment")
}

func TestFailedSaveKeepsTheOldFile(t *testing.T) {
	path := write(t, "plan.json", "old")
	wantError(t, datasets.SavePlan(path, rdrls.Plan{}), "plan.json")
	wantText(t, string(must(os.ReadFile(path))), "old")
	wantError(t, datasets.SaveResult(path+".xlsx", smallResult(t, 1)), "must end in .csv")
}
