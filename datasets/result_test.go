package datasets_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

// clock records the sample's number.
type clock struct{}

func (clock) Name() string { return "clock" }

func (clock) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Build(func(net *rdrls.State) func() {
		return func() { net.Record("=now", slices.Repeat([]float64{float64(net.Sample())}, net.Nodes())) }
	}), nil
}

func TestRecordedValuesAndWeightsAreSavedAndExported(t *testing.T) {
	x := smallResult(t, 2).Plan.Experiment
	x.KeepWeights, x.Clusters, x.Change = true, &rdrls.Clusters{Count: 2, Spread: 1}, rdrls.Flip{After: 99}
	r, path := must(x.Run(t.Context(), clock{}, rdrls.RobustRLS{Control: rdrls.DNC{}})), filepath.Join(t.TempDir(), "result.json")
	check(t, datasets.SaveResult(path, r))
	loaded := must(datasets.LoadResult(path))
	wantText(t, fmt.Sprintf("%#v %#v", loaded.Curves, loaded.WarningDetails), fmt.Sprintf("%#v %#v", r.Curves, r.WarningDetails))

	var out bytes.Buffer
	check(t, datasets.WriteRecorded(&out, r))
	lines := strings.Split(out.String(), "\n")
	wantText(t, lines[0], "iteration,clock =now,r-drls-dnc bound,r-drls-dnc resetting,r-drls-dnc scale")
	wantText(t, lines[7][:4], "7,7,")
}
