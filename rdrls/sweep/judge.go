package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls"
)

// judge marks the best rows, and warns of whatever could make them mislead.
func (r *Result) judge() {
	type contest struct{ algorithm, scenario string }
	type outcome struct {
		algorithm string
		msd       float64
	}
	best, seen := map[contest]*Row{}, map[outcome]string{}
	var failed, twins []string
	for i := range r.Rows {
		row := &r.Rows[i]
		switch {
		case row.Diverged > 0:
			failed = append(failed, fmt.Sprintf("%s diverged in %d of %d trials", row.Name, row.Diverged, row.Trials))
			continue
		case row.runaway:
			failed = append(failed, row.Name+" ends over 100 dB worse than an estimate of zero")
			continue
		}
		if key := (contest{row.Algorithm, row.Scenario}); best[key] == nil || row.SteadyMSD < best[key].SteadyMSD {
			best[key] = row
		}
		if key := (outcome{row.Algorithm, row.SteadyMSD}); seen[key] == "" {
			seen[key] = row.Name
		} else {
			twins = append(twins, seen[key]+" and "+row.Name+" have the very same steady-state MSD")
		}
	}
	for _, row := range best {
		row.Best = true
	}
	var falling, edges []string
	for _, row := range r.Best() {
		if !row.Settled {
			falling = append(falling, fmt.Sprintf("%s is best but still falling at sample %d", row.Name, row.Steady.From))
		}
		if names := r.edgesAt(row); names != nil {
			edges = append(edges, fmt.Sprintf("%s is best but at the end of the values of %s", row.Name, strings.Join(names, " and ")))
		}
	}
	r.warnOf(failed, "such a setting is never the best")
	r.warnOf(twins, "what differs between them has no effect up to there")
	r.warnOf(falling, "a longer run may change the ranking")
	r.warnOf(edges, "a better value may lie beyond")
}

// edgesAt names the algorithm's own axes, of three numbers or more, on which a row has the least or the greatest.
func (r *Result) edgesAt(row Row) (names []string) {
	for j, axis := range r.Axes {
		numbers, place := axis.Numbers(), slices.Index(axis.Values, row.Values[j])
		ofScenario := rdrls.IsScenarioSetting(axis.Name) || slices.Contains(strings.Fields(row.Scenario), axis.Name+"="+row.Values[j])
		if len(numbers) < 3 || place < 0 || ofScenario {
			continue
		}
		if numbers[place] == slices.Min(numbers) || numbers[place] == slices.Max(numbers) {
			names = append(names, axis.Name)
		}
	}
	return names
}

// warnOf gives one warning for all the cases of a kind.
func (r *Result) warnOf(cases []string, meaning string) {
	switch {
	case len(cases) == 1:
		r.Warnings = append(r.Warnings, cases[0]+"; "+meaning)
	case len(cases) > 1:
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s (and %d more like it); %s", cases[0], len(cases)-1, meaning))
	}
}
