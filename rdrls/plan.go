package rdrls

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// Plan is an experiment together with its algorithms: all that a result depends
// on. It can be changed by name, as the command line does, and saved as JSON.
type Plan struct {
	Experiment Experiment
	Algorithms []Algorithm
}

// Run runs the plan's algorithms on its experiment.
func (p Plan) Run(ctx context.Context) (*Result, error) {
	return p.Experiment.Run(ctx, p.Algorithms...)
}

// With returns a copy of the plan with one setting changed. The names are:
//
//	mu, lambda, …       that parameter of every algorithm that has it
//	cooperation, rule   of every algorithm; atc, cta, consensus, incremental; metropolis,
//	                    uniform, relative-degree, laplacian, adaptive, none
//	dlms.mu, …          the same, of the algorithms of one name
//	noise               gaussian, bg, stable, laplace or student-t, alike at all nodes
//	input               white or ar, alike at all nodes; or independent, with the present covariances
//	change              none, flip, jump or drift
//	noise.alpha, input.variance, change.after, …   that parameter of the model, at every node
//	network             ring:N, ring:NxREACH, grid:RxC or complete:N; or geometric:N or
//	                    erdos-renyi:N, drawn from the seed with about 2·ln N + 2 links a node;
//	                    models given per node repeat over the new nodes
//	taps                a new random target of that length
//	link-failure, iterations, trials, seed
func (p Plan) With(name, value string) (Plan, error) {
	p.Algorithms = slices.Clone(p.Algorithms)
	known, err := p.Experiment.set(name, value)
	if !known {
		err = p.setAlgorithms(name, value)
	}
	return p, err
}

func (p *Plan) setAlgorithms(name, value string) error {
	owner, setting := "", name
	if dot := strings.LastIndex(name, "."); dot >= 0 {
		owner, setting = name[:dot], name[dot+1:]
	}
	var offered []string
	applied := false
	for a, algorithm := range p.Algorithms {
		if err := checkNotNil(algorithm); err != nil {
			return err
		}
		variant := asVariant(algorithm)
		base := variant.tableName()
		offered = append(offered, base+" has "+strings.Join(settingNames(algorithm), ", "))
		if owner != "" && owner != base && owner != algorithm.Name() {
			continue
		}
		changed, found, err := withSetting(algorithm, setting, value)
		if !found {
			continue
		}
		if variant.wasTyped(setting) || strings.Contains(variant.Label, " "+setting+"=") { // as a sweep labels its rows
			return fmt.Errorf("%s is set both on its own and in %q; give it in one place, and if a saved experiment holds that name, name the algorithm afresh as %s", name, algorithm.Name(), base)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", algorithm.Name(), err)
		}
		p.Algorithms[a], applied = changed, true
	}
	if !applied {
		offered = append(offered, "an experiment has noise, input and change (and noise.NAME and so on), network, taps, link-failure, iterations, trials, seed")
		return fmt.Errorf("nothing here has a parameter %q: %s", name, strings.Join(offered, "; "))
	}
	return nil
}

// set changes a setting of the scenario, and reports whether name is one.
func (x *Experiment) set(name, value string) (known bool, err error) {
	family, setting, _ := strings.Cut(name, ".")
	switch {
	case name == "noise":
		x.Noise, err = noiseKinds.named(value)
	case name == "input" && value == "independent":
		x.Input = Independent{x.Input}
	case name == "input":
		x.Input, err = inputKinds.named(value)
		x.Input = snapshotInput(x.Input)
	case name == "change":
		after := cmp.Or(x.changeAfter(), x.Iterations/2)
		x.Change, err = changeKinds.named(value)
		x.Change, _, _ = param.With(x.Change, "after", float64(after)) // Run checks the value
	case family == "noise":
		x.Noise, err = mapNoise(x.Noise, func(n Noise) (Noise, error) { return noiseKinds.with(n, setting, value) })
	case family == "input":
		x.Input, err = mapInput(x.Input, func(in Input) (Input, error) { return inputKinds.with(in, setting, value) })
	case family == "change":
		x.Change, err = changeKinds.with(x.Change, setting, value)
	case name == "network":
		if x.Network, err = parseNetwork(value, x.Seed); err == nil {
			x.repeatModels()
		}
	case name == "link-failure":
		x.LinkFailure, err = param.Parse(name, value)
		err = cmp.Or(err, param.Check(name, x.LinkFailure, "[0,1]"))
	case name == "taps":
		var taps int
		taps, err = parseCount(name, value, "[1,100000]")
		x.Target = RandomTarget(taps, x.Seed)
	case name == "iterations":
		x.Iterations, err = parseCount(name, value, "[1,2e9]")
	case name == "trials":
		x.Trials, err = parseCount(name, value, "[1,1e9]")
	case name == "seed":
		if x.Seed, err = strconv.ParseUint(value, 10, 64); err != nil {
			err = fmt.Errorf("seed is %q; it must be a whole number in [0, 2^64)", value)
		}
	default:
		return false, nil
	}
	return true, err
}

func parseCount(name, text, interval string) (int, error) {
	number, err := param.Parse(name, text)
	if err == nil && number != math.Trunc(number) {
		err = fmt.Errorf("%s is %s; it must be a whole number", name, text)
	}
	if err = cmp.Or(err, param.Check(name, number, interval)); err != nil {
		return 0, err
	}
	return int(number), nil
}

func (k kinds[T]) with(model T, name, value string) (T, error) {
	number, parseErr := param.Parse(k.family+"."+name, value)
	changed, found, err := param.With(model, name, number)
	if !found {
		var names []string
		for _, f := range param.List(model) {
			names = append(names, k.family+"."+f.Name)
		}
		return model, fmt.Errorf("the %s (%s) has no parameter %q; it has %s", k.family, k.nameOf(model), name, cmp.Or(strings.Join(names, ", "), "none"))
	}
	return changed, cmp.Or(parseErr, err)
}

func mapEach[T any](models []T, change func(T) (T, error)) (changed []T, err error) {
	changed = make([]T, len(models))
	for k := 0; k < len(models) && err == nil; k++ {
		changed[k], err = change(models[k])
	}
	return changed, err
}

func mapNoise(noise Noise, change func(Noise) (Noise, error)) (Noise, error) {
	if perNode, ok := noise.(PerNodeNoise); ok {
		changed, err := mapEach(perNode, change)
		return PerNodeNoise(changed), err
	}
	return change(noise)
}

func mapInput(input Input, change func(Input) (Input, error)) (Input, error) {
	switch input := input.(type) {
	case nil:
		return change(White{})
	case PerNodeInput:
		changed, err := mapEach(input, func(in Input) (Input, error) { return mapInput(in, change) })
		return PerNodeInput(changed), err
	case Independent:
		changed, err := mapInput(input.Input, change)
		return Independent{changed}, err
	}
	return change(input)
}

// repeatModels fits the models given per node to a new network.
func (x *Experiment) repeatModels() {
	if noise, ok := x.Noise.(PerNodeNoise); ok {
		x.Noise = repeated(noise, x.Network.Nodes())
	}
	switch input := x.Input.(type) {
	case PerNodeInput:
		x.Input = repeated(input, x.Network.Nodes())
	case Independent:
		if inner, ok := input.Input.(PerNodeInput); ok {
			x.Input = Independent{repeated(inner, x.Network.Nodes())}
		}
	}
}

func repeated[S ~[]T, T any](models S, count int) S {
	if len(models) == 0 {
		return models
	}
	return slices.Repeat(models, count/len(models)+1)[:count]
}

// parseNetwork makes random networks dense enough to be connected as a rule.
func parseNetwork(text string, seed uint64) (*Network, error) {
	shape, size, _ := strings.Cut(text, ":")
	first, second, twoSizes := strings.Cut(size, "x")
	n, err := strconv.Atoi(first)
	other, otherErr := strconv.Atoi(cmp.Or(second, "1"))
	if err == nil && otherErr == nil && (shape == "ring" || twoSizes == (shape == "grid")) {
		degree := 2*math.Log(float64(max(n, 1))) + 2
		switch shape {
		case "ring":
			return Ring(n, other)
		case "complete":
			return Complete(n)
		case "geometric":
			return RandomGeometric(n, math.Sqrt(degree/(math.Pi*float64(max(n, 1)))), seed)
		case "erdos-renyi":
			return ErdosRenyi(n, min(1, degree/float64(max(n, 1))), seed)
		case "grid":
			return Grid(n, other)
		}
	}
	return nil, fmt.Errorf("network is %q; it must be like ring:100, grid:10x10, complete:10, geometric:100 or erdos-renyi:100", text)
}
