package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
)

// How Sweep.Settings and the axes that act by name reach a row. Plan.WithSettings
// decides their order, as it does for a single run.

func nameOf(setting string) string {
	name, _, _ := strings.Cut(setting, "=")
	return name
}

func lastPart(name string) string { return name[strings.LastIndex(name, ".")+1:] }

func where(settings []string, keep func(name string) bool) []string {
	return slices.DeleteFunc(slices.Clone(settings), func(s string) bool { return !keep(nameOf(s)) })
}

func ofAlgorithms(name string) bool { return !rdrls.IsScenarioSetting(name) }

func alone(algorithm rdrls.Algorithm) rdrls.Plan {
	return rdrls.Plan{Algorithms: []rdrls.Algorithm{algorithm}}
}

// applied is a plan after some settings, less those for which it has no place.
type applied struct {
	plan     rdrls.Plan
	warnings []string
	skipped  []*rdrls.UnknownSettingError
}

func (a applied) skips(name string) bool {
	return slices.ContainsFunc(a.skipped, func(e *rdrls.UnknownSettingError) bool { return e.Name == name })
}

// apply may skip fixed settings, since one such as noise.alpha can suit some rows only. It skips no varied one.
func apply(plan rdrls.Plan, fixed, varied []string) (a applied, err error) {
	for {
		a.plan, a.warnings, err = plan.WithSettings(slices.Concat(fixed, varied)...)
		var unknown *rdrls.UnknownSettingError
		if !errors.As(err, &unknown) {
			return a, err
		}
		rest := where(fixed, func(name string) bool { return name != unknown.Name })
		if len(rest) == len(fixed) {
			return a, err
		}
		fixed, a.skipped = rest, append(a.skipped, unknown)
	}
}

// knows reports whether an algorithm has a setting of that name.
func knows(algorithm rdrls.Algorithm, name string) bool {
	_, err := alone(algorithm).With(name, "")
	return !errors.As(err, new(*rdrls.UnknownSettingError))
}

// forms returns a contender under each combination rule that the sweep gives it, since a rule can bring parameters.
func (g *grid) forms(c contender) []rdrls.Algorithm {
	algorithm := g.start(c, make([]int, len(g.Axes)))
	forms := []rdrls.Algorithm{algorithm}
	for _, axis := range g.Axes {
		for v := 0; lastPart(axis.Name) == "rule" && v < len(axis.Values); v++ {
			if plan, err := alone(algorithm).With(axis.Name, axis.Values[v]); err == nil {
				forms = append(forms, plan.Algorithms[0])
			}
		}
	}
	return forms
}

// assignByName finds the algorithms to which Plan.With applies an axis.
func (g *grid) assignByName(j int) error {
	axis, setting := g.Axes[j], lastPart(g.Axes[j].Name)
	var all rdrls.Plan
	used := g.madeAlgorithm[j]
	for _, c := range g.contenders {
		// The numbers of a made algorithm are its function's to set.
		if c.base == nil && (g.madeAlgorithm[j] || !isChoice(setting)) {
			continue
		}
		forms := g.forms(c)
		all.Algorithms = append(all.Algorithms, forms[0])
		has := func(name string) bool {
			return slices.ContainsFunc(forms, func(a rdrls.Algorithm) bool { return knows(a, name) })
		}
		// As in a single run, dlms.mu wins over mu.
		closer := where(g.Settings, func(name string) bool {
			return name != setting && lastPart(name) == setting && ofAlgorithms(name) && has(name)
		})
		if !has(axis.Name) || axis.Name == setting && len(closer) > 0 {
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
	if err == nil {
		return fmt.Errorf("%s is varied, but every algorithm that has it is given a fixed value; remove one or the other", axis.Name)
	}
	if g.MakeAlgorithm != nil || g.MakeExperiment != nil {
		return fmt.Errorf("no Make function reads %s, and %w", axis.Name, err)
	}
	return err
}

func isChoice(name string) bool { return lastPart(name) == "cooperation" || lastPart(name) == "rule" }

func (g *grid) experimentAt(point []int) (rdrls.Experiment, error) {
	plan := rdrls.Plan{Experiment: g.Experiment}
	if g.MakeExperiment != nil {
		plan.Experiment = g.MakeExperiment(g.setting(point))
	}
	var varied []string
	for j, axis := range g.Axes {
		if g.ofScenario[j] && !g.madeScenario[j] {
			varied = append(varied, axis.Name+"="+axis.Values[point[j]])
		}
	}
	fixed := where(g.Settings, rdrls.IsScenarioSetting)
	a, err := apply(plan, fixed, varied)
	g.noteUse(fixed, a)
	g.warn(a.warnings...)
	for _, unknown := range a.skipped {
		g.warn(fmt.Sprintf("some rows run without the setting %s: %v", unknown.Name, unknown))
	}
	x := work.Bare(a.plan.Experiment)
	if err == nil {
		err = g.goal.Apply(&x)
	}
	return x, err
}

func (g *grid) start(c contender, point []int) rdrls.Algorithm {
	if c.base == nil {
		return g.MakeAlgorithm(g.setting(point))
	}
	return c.base
}

// algorithmAt also returns the names of the settings that the axes gave.
func (g *grid) algorithmAt(c contender, point []int) (algorithm rdrls.Algorithm, names []string, err error) {
	var varied []string
	for j, axis := range g.Axes {
		if c.uses[j] && (c.base != nil || !g.madeAlgorithm[j]) {
			// The owner's name has been matched already.
			names, varied = append(names, lastPart(axis.Name)), append(varied, lastPart(axis.Name)+"="+axis.Values[point[j]])
		}
	}
	fixed := where(g.Settings, func(name string) bool {
		return ofAlgorithms(name) && !slices.Contains(names, lastPart(name)) && (c.base != nil || isChoice(name))
	})
	if algorithm = c.given; algorithm == nil {
		algorithm = g.start(c, point)
	}
	a, err := apply(alone(algorithm), fixed, varied)
	g.noteUse(fixed, a)
	return a.plan.Algorithms[0], names, err
}

func (g *grid) noteUse(fixed []string, a applied) {
	for _, setting := range fixed {
		if !a.skips(nameOf(setting)) {
			g.used[nameOf(setting)] = true
		}
	}
}

// checkSettings refuses a fixed setting that suits no row, and warns of the algorithms' as a single run does.
func (g *grid) checkSettings(x rdrls.Experiment) error {
	whole := rdrls.Plan{Experiment: x, Algorithms: g.Algorithms}
	settings := where(g.Settings, ofAlgorithms)
	for _, axis := range g.Axes {
		if ofAlgorithms(axis.Name) {
			settings = append(settings, axis.Name+"="+axis.Values[len(axis.Values)-1])
		}
	}
	if a, err := apply(whole, settings, nil); err == nil {
		g.warn(a.warnings...)
	}
	for _, setting := range g.Settings {
		if _, _, err := whole.WithSettings(setting); !g.used[nameOf(setting)] && err != nil {
			return err
		}
	}
	return nil
}

// settled returns the experiment and algorithms with those Settings that need no axis, and the others.
func (s Sweep) settled() (plan rdrls.Plan, rest []string) {
	plan = rdrls.Plan{Experiment: s.Experiment, Algorithms: s.Algorithms}
	a, err := apply(plan, s.Settings, nil)
	if err != nil { // some value, such as a number of liars, fits only what an axis gives
		return plan, slices.Sorted(slices.Values(s.Settings))
	}
	return a.plan, slices.Sorted(slices.Values(where(s.Settings, a.skips)))
}
