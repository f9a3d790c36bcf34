package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls"
)

// grid works out which axis acts on what, and so which runs a sweep needs.
type grid struct {
	Sweep
	// ofScenario marks the axes that change the data. The other two mark those that each Make function reads.
	ofScenario, madeScenario, madeAlgorithm []bool
	contenders                              []contender
}

// contender is one algorithm of a sweep.
type contender struct {
	name string
	// base is nil for the algorithm that MakeAlgorithm returns.
	base rdrls.Algorithm
	// uses marks the axes that act on the algorithm itself.
	uses []bool
}

// scenario is one experiment of the grid, with the rows that share its data.
type scenario struct {
	place      string // its values, as text
	experiment rdrls.Experiment
	rows       []*Row
}

// expand returns the sweep's rows in order, with their plans but no results, and the same by scenario.
func (s Sweep) expand() (rows []*Row, scenarios []scenario, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("a Make function or an algorithm's Name method panicked: %v", value)
		}
	}()
	if err := s.check(); err != nil {
		return nil, nil, err
	}
	none := make([]bool, len(s.Axes))
	g := grid{Sweep: s, ofScenario: slices.Clone(none), madeScenario: slices.Clone(none), madeAlgorithm: none}
	if err := g.assignAxes(); err != nil {
		return nil, nil, err
	}
	known := map[string]int{}
	for _, c := range g.contenders {
		for _, point := range g.points(either(c.uses, g.ofScenario)) {
			place := describe(s.Axes, g.values(point, g.ofScenario))
			if _, ok := known[place]; !ok {
				x, err := g.experimentAt(point)
				if err != nil {
					return nil, nil, at(place, err)
				}
				known[place], scenarios = len(scenarios), append(scenarios, scenario{place: place, experiment: x})
			}
			shared := &scenarios[known[place]]
			row := &Row{Algorithm: c.name, Values: g.values(point, either(c.uses, g.ofScenario)), Scenario: place}
			algorithm, err := g.algorithmAt(c, point)
			if err != nil {
				return nil, nil, at(describe(s.Axes, row.Values), err)
			}
			row.Name = strings.TrimSpace(c.name + " " + describe(s.Axes, row.Values))
			row.Plan = rdrls.Plan{Experiment: shared.experiment, Algorithms: []rdrls.Algorithm{rdrls.Variant{Algorithm: algorithm, Label: row.Name}}}
			rows, shared.rows = append(rows, row), append(shared.rows, row)
		}
	}
	if !slices.Contains(g.ofScenario, false) {
		for _, row := range rows {
			row.Scenario = ""
		}
	}
	return rows, scenarios, nil
}

func (s Sweep) check() error {
	switch {
	case len(s.Axes) == 0:
		return errors.New(`the sweep varies nothing; give an axis, such as sweep.Vary("mu", 0.01, 0.02)`)
	case len(s.Algorithms) == 0 && s.MakeAlgorithm == nil || slices.Contains(s.Algorithms, nil):
		return errors.New("the sweep has no algorithm, or a nil one; give at least one, such as rdrls.RobustRLS{}")
	case s.Experiment.Workers < 0 || s.Experiment.Workers > 4096:
		return fmt.Errorf("Experiment.Workers is %d; it must be in [0, 4096]", s.Experiment.Workers)
	}
	settings := 1
	for j, axis := range s.Axes {
		if err := axis.check(); err != nil {
			return err
		}
		if slices.ContainsFunc(s.Axes[:j], func(a Axis) bool { return a.Name == axis.Name }) {
			return fmt.Errorf("%s is varied twice; give all its values in one list", axis.Name)
		}
		if settings *= len(axis.Values); settings > maxSettings {
			return fmt.Errorf("the grid has more than %d settings; use fewer values", maxSettings)
		}
	}
	return nil
}

func (g *grid) assignAxes() error {
	for _, algorithm := range g.Algorithms {
		g.addContender(algorithm.Name(), algorithm, make([]bool, len(g.Axes)))
	}
	if err := g.watchMakers(); err != nil {
		return err
	}
	for j, axis := range g.Axes {
		if g.ofScenario[j] = g.madeScenario[j] || isScenario(axis.Name); g.ofScenario[j] {
			continue
		}
		if err := g.assignByName(j); err != nil {
			return err
		}
	}
	return nil
}

func (g *grid) addContender(base string, algorithm rdrls.Algorithm, uses []bool) {
	base = cmp.Or(base, "unnamed")
	name := base
	for number := 2; slices.ContainsFunc(g.contenders, func(c contender) bool { return c.name == name }); number++ {
		name = fmt.Sprintf("%s (%d)", base, number)
	}
	g.contenders = append(g.contenders, contender{name, algorithm, uses})
}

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
		g.addContender(name, nil, slices.Clone(g.madeAlgorithm))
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

// assignByName finds the algorithms to which Plan.With applies an axis.
func (g *grid) assignByName(j int) error {
	axis, setting := g.Axes[j], lastPart(g.Axes[j].Name)
	var all rdrls.Plan
	used := g.madeAlgorithm[j]
	for _, c := range g.contenders {
		// The numbers of a made algorithm are its function's to set.
		if c.base == nil && (g.madeAlgorithm[j] || setting != "cooperation" && setting != "rule") {
			continue
		}
		algorithm := g.start(c, make([]int, len(g.Axes)))
		all.Algorithms = append(all.Algorithms, algorithm)
		if !knows(rdrls.Plan{Algorithms: []rdrls.Algorithm{algorithm}}, axis.Name) {
			continue
		}
		for earlier, other := range g.Axes[:j] {
			if c.uses[earlier] && lastPart(other.Name) == setting {
				return fmt.Errorf("%s and %s both set that parameter of %s; keep one", other.Name, axis.Name, c.name)
			}
		}
		c.uses[j], used = true, true
	}
	if used {
		return nil
	}
	_, err := all.With(axis.Name, axis.Values[0])
	if g.MakeAlgorithm != nil || g.MakeExperiment != nil {
		return fmt.Errorf("no Make function reads %s, and %w", axis.Name, err)
	}
	return err
}

// knows reports whether anything in a plan has a setting of that name.
func knows(plan rdrls.Plan, name string) bool {
	_, err := plan.With(name, "")
	return err == nil || !strings.HasPrefix(err.Error(), "nothing here has a parameter")
}

func isScenario(name string) bool { return knows(rdrls.Plan{}, name) }

func (g *grid) setting(point []int) *Setting {
	return &Setting{axes: g.Axes, point: point, read: make([]bool, len(g.Axes))}
}

func (g *grid) experimentAt(point []int) (x rdrls.Experiment, err error) {
	plan := rdrls.Plan{Experiment: g.Experiment}
	if g.MakeExperiment != nil {
		plan.Experiment = g.MakeExperiment(g.setting(point))
	}
	// Naming a model resets its parameters, so those come last whatever the order of the axes.
	for _, dotted := range []bool{false, true} {
		for j, axis := range g.Axes {
			if g.ofScenario[j] && !g.madeScenario[j] && strings.Contains(axis.Name, ".") == dotted {
				if plan, err = plan.With(axis.Name, axis.Values[point[j]]); err != nil {
					return x, err
				}
			}
		}
	}
	x = plan.Experiment
	x.Trials, x.KeepNodeCurves, x.Workers, x.Progress = cmp.Or(x.Trials, 200), false, 0, nil
	return x, nil
}

func (g *grid) start(c contender, point []int) rdrls.Algorithm {
	if c.base == nil {
		return g.MakeAlgorithm(g.setting(point))
	}
	return c.base
}

func (g *grid) algorithmAt(c contender, point []int) (algorithm rdrls.Algorithm, err error) {
	plan := rdrls.Plan{Algorithms: []rdrls.Algorithm{g.start(c, point)}}
	for j, axis := range g.Axes {
		if c.uses[j] && (c.base != nil || !g.madeAlgorithm[j]) {
			// The owner's name has been matched already, and an earlier axis may have changed it.
			if plan, err = plan.With(lastPart(axis.Name), axis.Values[point[j]]); err != nil {
				return nil, err
			}
		}
	}
	return plan.Algorithms[0], nil
}

// points returns every combination of the marked axes, as indices of values. The last axis changes fastest.
func (g *grid) points(marked []bool) [][]int {
	points := [][]int{make([]int, len(g.Axes))}
	for j, axis := range g.Axes {
		if !marked[j] {
			continue
		}
		var finer [][]int
		for _, point := range points {
			for point[j] = 0; point[j] < len(axis.Values); point[j]++ {
				finer = append(finer, slices.Clone(point))
			}
		}
		points = finer
	}
	return points
}

// values returns a point's values on the marked axes, and "" on the others.
func (g *grid) values(point []int, marked []bool) []string {
	values := make([]string, len(point))
	for j, axis := range g.Axes {
		if marked[j] {
			values[j] = axis.Values[point[j]]
		}
	}
	return values
}

func describe(axes []Axis, values []string) string {
	var parts []string
	for j, value := range values {
		if value != "" {
			parts = append(parts, axes[j].Name+"="+value)
		}
	}
	return strings.Join(parts, " ")
}

func at(place string, err error) error {
	if place == "" {
		return err
	}
	return fmt.Errorf("at %s: %w", place, err)
}

func either(a, b []bool) []bool {
	marked := make([]bool, len(a))
	for j := range marked {
		marked[j] = a[j] || b[j]
	}
	return marked
}

func lastPart(name string) string { return name[strings.LastIndex(name, ".")+1:] }
