package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// watchMakers gives each Make function the axes that it reads at any point of the grid.
func (g *grid) watchMakers() (err error) {
	if g.MakeExperiment != nil {
		err = g.watch(g.madeScenario, func(s *Setting) { g.MakeExperiment(s) })
	}
	if g.MakeAlgorithm != nil && err == nil {
		name := ""
		err = g.watch(g.madeAlgorithm, func(s *Setting) {
			if algorithm := g.MakeAlgorithm(s); algorithm == nil {
				s.err = cmp.Or(s.err, errors.New("MakeAlgorithm returned nil; return an algorithm for every setting"))
			} else if name == "" {
				name = algorithm.Name()
			} else if name != algorithm.Name() {
				name = "custom" // no one name is true of every row
			}
		})
		g.addContender(name, nil, nil, slices.Clone(g.madeAlgorithm))
	}
	return err
}

// watch calls a function over the axes that it is known to read, until it reads no new one.
func (g *grid) watch(read []bool, call func(*Setting)) error {
	for before := []bool(nil); !slices.Equal(before, read); {
		before = slices.Clone(read)
		for _, point := range g.points(before) {
			setting := &Setting{axes: g.Axes, point: point, read: read}
			if call(setting); setting.err != nil {
				return setting.err
			}
		}
	}
	return nil
}

func (g *grid) setting(point []int) *Setting {
	return &Setting{axes: g.Axes, point: point, read: make([]bool, len(g.Axes))}
}

// warnOfZeros looks for a Make function that passes an axis's value into a field where zero stands for a default.
func (g *grid) warnOfZeros() {
	if g.MakeAlgorithm != nil {
		g.findZeros(g.madeAlgorithm, func(s *Setting) []param.Field { return param.Within(g.MakeAlgorithm(s)) })
	}
	if g.MakeExperiment != nil {
		g.findZeros(g.madeScenario, func(s *Setting) []param.Field {
			x := g.MakeExperiment(s)
			return append(param.Within(x), param.Field{Label: "Experiment.Trials", Defaulted: x.Trials == 0, Value: float64(cmp.Or(x.Trials, 200))})
		})
	}
}

// findZeros warns of each field that is left to its default at one setting and given at another.
func (g *grid) findZeros(read []bool, fieldsAt func(*Setting) []param.Field) {
	type use struct {
		first string // the first setting that leaves it to its default
		count int    // at how many nodes, say
		value float64
	}
	var labels []string
	uses, fewest := map[string]use{}, map[string]int{}
	note := func(place string, fields []param.Field) {
		unset := map[string]int{}
		for _, f := range fields {
			if unset[f.Label] += 0; f.Defaulted || f.Optional() && f.Value == 0 {
				if unset[f.Label]++; place != "" && unset[f.Label] > uses[f.Label].count {
					labels, uses[f.Label] = appendNew(labels, f.Label), use{place, unset[f.Label], f.Value}
				}
			}
		}
		for label, count := range unset {
			if least, seen := fewest[label]; !seen || count < least {
				fewest[label] = count
			}
		}
	}
	points := g.points(read)
	for _, point := range points {
		note(describe(g.Axes, g.values(point, read)), fieldsAt(g.setting(point)))
	}
	for j, axis := range g.Axes {
		// A lone zero has no other value to compare with, so one is made up.
		if read[j] && slices.Equal(axis.Numbers(), []float64{0}) {
			probe := g.setting(points[0])
			probe.axes = slices.Clone(g.Axes)
			probe.axes[j].Values = []string{"1"}
			func() {
				defer func() { _ = recover() }() // the function never promised to take that value
				note("", fieldsAt(probe))
			}()
		}
	}
	for _, label := range labels {
		if u := uses[label]; u.count > fewest[label] {
			meaning := "the default, " + strconv.FormatFloat(u.value, 'g', -1, 64)
			if u.value == 0 {
				meaning = `"not given"`
			}
			g.warn(fmt.Sprintf("at %s, %s is zero, which stands for %s; so that row does not run with a true zero", u.first, label, meaning))
		}
	}
}
