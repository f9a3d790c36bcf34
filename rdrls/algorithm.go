package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// Algorithm is a value of parameters that can start running on a network.
// The same value serves an [Experiment] and a [Filter].
type Algorithm interface {
	// Name labels the algorithm in results and figures.
	Name() string
	// Start checks the parameters and returns fresh running state; see [Adapt] and [Build].
	// Trials call it at the same time, so the state must not live in the receiver.
	Start(setup Setup) (Update, error)
}

// Setup is what an algorithm is about to run on.
type Setup struct {
	Nodes int
	// Taps is the regressor's length, M.
	Taps    int
	Network *Network
}

// Update is an algorithm ready to run. Make one with [Adapt] or [Build].
type Update struct {
	build       func(net *State) func()
	atCentre    bool
	cooperation Cooperation
	rule        Rule
}

// Adapt makes an [Update] from one node's adapt step; the network does the rest.
// It is the short way in. An algorithm that shares more than its estimate needs [Build].
//
// For each node that has a sample, step gets the node's estimate w, which it
// changes in place, the regressor u and the error e = d − uᵀw. It must keep
// neither slice. A run calls it for one node at a time, so state indexed by
// node, and scratch space, need no locks.
func Adapt(step func(node int, w, u []float64, e float64)) Update {
	if step == nil {
		return Update{}
	}
	return Build(func(net *State) func() {
		return func() {
			net.Adapt(step)
			net.CombineEstimates()
		}
	})
}

// Build makes an [Update] from the blocks of a [State]. setUp runs once for each trial or
// filter. It makes the algorithm's state and returns the step, which runs once a sample:
//
//	return rdrls.Build(func(net *rdrls.State) func() {
//		gain := net.Gain(0.995, 0.01)
//		return func() {
//			net.StepByError(gain.G, nil) // ψ = w + g·e
//			net.CombineEstimates()       // w ← combine(ψ)
//		}
//	}), nil
//
// Both also run once more while the experiment is checked, the step on a sample that is missing.
// The command "rdrls new" prints any built-in algorithm in this form.
func Build(setUp func(net *State) (step func())) Update { return Update{build: setUp} }

// WithRule returns the update with a combination rule of its own, in place of the experiment's.
func (u Update) WithRule(rule Rule) Update {
	u.rule = rule
	return u
}

// AtCentre returns the update as it runs at a fusion centre. The [State] then has one node, which hears
// all samples through [State.SharedSamples] with the weight 1. Every node holds the centre's estimate.
// The network's links play no part, and neither do their failures, noise or liars.
func (u Update) AtCentre() Update {
	u.atCentre = true
	return u
}

// Resolve checks the fields of the struct that parameters points to against their range tags,
// and replaces each zero by its default tag. A run does this before it calls Start. Call it
// yourself in a Start method that other code may call directly.
func Resolve(parameters any) error {
	pointer := param.Stored(parameters)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("Resolve was given a %T; give it a pointer, as in Resolve(&a)", parameters)
	}
	resolved, err := param.Resolve(parameters)
	pointer.Elem().Set(param.Stored(resolved).Elem())
	return err
}

// Control lets [RobustRLS] follow a change in the target. [DNC] and [Track] are the built-in ones.
type Control interface {
	// Name follows "r-drls-" in the algorithm's name.
	Name() string
	// Start makes the control's state from the blocks, and returns its step. That runs once a sample, after the
	// nodes have adapted and before ζ is combined. It may raise bound.Zeta and restart the gain.
	Start(net *State, gain *Gain, bound *Bound) (step func())
}

// Cooperation is the order in which nodes adapt and share their estimates.
type Cooperation string

// The forms of cooperation.
const (
	// AdaptThenCombine is the paper's diffusion: w ← combine(w + step).
	AdaptThenCombine Cooperation = "atc"
	// CombineThenAdapt steps from the combined estimate: w ← combine(w) + step(combine(w)).
	CombineThenAdapt Cooperation = "cta"
	// Consensus steps from the node's own estimate: w ← combine(w) + step(w).
	Consensus Cooperation = "consensus"
	// Incremental passes one estimate through the nodes in their order, once per
	// sample. Each adapts it, and reports it as it leaves.
	Incremental Cooperation = "incremental"
)

// Variant is an algorithm with another cooperation, combination rule or name.
// A mix that makes no sense is refused when it starts.
type Variant struct {
	Algorithm Algorithm `param:"inline"`
	// Cooperation is AdaptThenCombine if empty.
	Cooperation Cooperation
	// Rule is the experiment's if nil, and Metropolis in a Filter.
	Rule Rule `param:"inline"`
	// Label replaces the name if it is not empty.
	Label string

	// stem is the table's name for this algorithm with this rule, if it has one.
	stem string
	// typed lists the settings that came with the name, between spaces. Name
	// looks their values up, so that it cannot state one that does not run.
	typed string
}

// Name returns the label, or else the algorithm's name and what was varied.
func (v Variant) Name() string {
	if v.Label != "" || v.Algorithm == nil {
		return v.Label
	}
	parts := []string{v.tableName()}
	addTyped := func(fields []param.Field) {
		for _, f := range fields {
			if v.wasTyped(f.Name) {
				parts = append(parts, f.Name+"="+param.Format(f.Value))
			}
		}
	}
	addTyped(param.List(v.Algorithm))
	for _, s := range ruleSettings(v.Algorithm) {
		if v.wasTyped(s.name) {
			parts = append(parts, s.name+"="+ruleKinds.nameOf(s.rule))
		}
	}
	if v.Cooperation != "" {
		parts = append(parts, "cooperation="+string(v.Cooperation))
	}
	if v.Rule != nil && v.stem == "" {
		parts = append(parts, "rule="+ruleKinds.nameOf(v.Rule))
		addTyped(param.List(v.Rule))
	}
	return strings.Join(parts, ":")
}

func (v Variant) tableName() string { return cmp.Or(v.stem, v.Algorithm.Name()) }

func (v Variant) wasTyped(setting string) bool {
	return slices.Contains(strings.Fields(v.typed), setting)
}

// Start implements [Algorithm].
func (v Variant) Start(setup Setup) (Update, error) {
	if err := checkNotNil(v); err != nil {
		return Update{}, err
	}
	update, err := v.Algorithm.Start(setup)
	if v.Cooperation != "" {
		update.cooperation = v.Cooperation
	}
	if v.Rule != nil {
		update.rule = v.Rule
	}
	return update, err
}

// start returns an algorithm's update, with its cooperation and rule settled and checked.
// Those given count unless the algorithm has its own.
func start(algorithm Algorithm, setup Setup, cooperation Cooperation, rule Rule) (Update, error) {
	if err := checkNotNil(algorithm); err != nil {
		return Update{}, err
	}
	// Users' types get their tags applied here, since they cannot call param
	// themselves. Without a default to fill in, a pointer keeps its identity.
	resolved, err := param.Resolve(algorithm)
	if !slices.ContainsFunc(param.List(algorithm), func(f param.Field) bool { return f.Defaulted }) {
		resolved = algorithm
	}
	var u Update
	if err == nil {
		u, err = resolved.Start(setup)
	}
	if err == nil {
		err = u.settle(cooperation, rule)
	}
	if err != nil {
		return u, fmt.Errorf("%s: %w", algorithm.Name(), err)
	}
	return u, nil
}

func checkNotNil(algorithm Algorithm) error {
	if v := reflect.ValueOf(algorithm); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return errors.New("an algorithm is nil; give one, such as RobustRLS{}")
	}
	if variant, ok := param.Dereference(algorithm).(Variant); ok && checkNotNil(variant.Algorithm) != nil {
		return errors.New("Variant.Algorithm is nil; give the algorithm to vary")
	}
	return nil
}

func (u *Update) settle(cooperation Cooperation, rule Rule) (err error) {
	ownRule := u.rule != nil
	if !ownRule {
		u.rule = rule
	}
	if u.rule == nil {
		u.rule = Metropolis{}
	}
	if u.rule, err = param.Resolve(u.rule); err != nil {
		return err
	}
	if !u.atCentre {
		u.cooperation = cmp.Or(u.cooperation, cooperation)
	}
	u.cooperation = cmp.Or(u.cooperation, AdaptThenCombine)
	_, known := orders[u.cooperation]
	_, adaptive := param.Dereference(u.rule).(Adaptive)
	_, trimmed := param.Dereference(u.rule).(TrimmedMean)
	_, alone := param.Dereference(u.rule).(NoCooperation)
	const centre = "one centre hears every node's sample"
	switch c := u.cooperation; {
	case u.build == nil:
		return errors.New("its Start method returned an empty Update; return rdrls.Adapt(step) or rdrls.Build(setUp)")
	case !known:
		return fmt.Errorf("cooperation is %q; it must be atc, cta, consensus or incremental", c)
	case u.atCentre && c != AdaptThenCombine:
		return fmt.Errorf("cooperation %s does not apply: %s; leave it unset", c, centre)
	case u.atCentre && ownRule:
		return fmt.Errorf("a combination rule does not apply: %s; leave it unset", centre)
	case c == Incremental && (ownRule || alone || trimmed):
		return errors.New("incremental cooperation combines nothing; leave the rule unset")
	case adaptive && c == Consensus:
		return errors.New("the adaptive rule weighs neighbours' adapted estimates, which consensus does not exchange; use atc or cta, or a fixed rule")
	}
	return nil
}
