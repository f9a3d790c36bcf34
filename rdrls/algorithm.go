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
	// Start checks the parameters and returns fresh running state; see [Adapt].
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

// Update is an algorithm ready to run. Make one with [Adapt].
type Update struct {
	build func(r *runner) stepper
	// matrices is how many M×M matrices a node holds, for the memory estimate.
	matrices float64
	// local is set if a node's step needs only its own sample and the estimate it is handed.
	local bool
	// needsPowers is set if the algorithm reads the nodes' signal powers.
	needsPowers bool
	// fixedCooperation and fixedRule, if not empty, say why that cannot be varied.
	fixedCooperation, fixedRule string
	// noConsensus, if not empty, says why the algorithm cannot use consensus.
	noConsensus string

	cooperation Cooperation
	rule        Rule
}

// Adapt makes an [Update] from one node's adapt step; the network does the rest.
//
// For each node that has a sample, step gets the node's estimate w, which it
// changes in place, the regressor u and the error e = d − uᵀw. It must keep
// neither slice. A run calls it for one node at a time, so state indexed by
// node, and scratch space, need no locks.
func Adapt(step func(node int, w, u []float64, e float64)) Update {
	if step == nil {
		return Update{}
	}
	return Update{local: true, build: func(r *runner) stepper {
		u := make([]float64, r.taps) // a copy, because every algorithm reads the same sample
		return stepper{serial: true, adapt: func(s span) {
			copy(r.psi.of(s), r.w.of(s))
			for k := s.lo; k < s.hi; k++ {
				if !r.missing[k] {
					copy(u, r.u.row(k))
					step(k, r.psi.row(k), u, r.e[k])
				}
			}
		}}
	}}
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
func start(algorithm Algorithm, setup Setup, rule Rule) (Update, error) {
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
		err = u.settle(rule)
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
	if variant, ok := dereference(algorithm).(Variant); ok && checkNotNil(variant.Algorithm) != nil {
		return errors.New("Variant.Algorithm is nil; give the algorithm to vary")
	}
	return nil
}

func (u *Update) settle(rule Rule) (err error) {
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
	if u.cooperation == "" {
		u.cooperation = AdaptThenCombine
	}
	_, adaptive := adaptiveRule(u.rule)
	_, alone := dereference(u.rule).(NoCooperation)
	switch c := u.cooperation; {
	case u.build == nil:
		return errors.New("its Start method returned an empty Update; return rdrls.Adapt(step)")
	case c != AdaptThenCombine && c != CombineThenAdapt && c != Consensus && c != Incremental:
		return fmt.Errorf("cooperation is %q; it must be atc, cta, consensus or incremental", c)
	case c != AdaptThenCombine && u.fixedCooperation != "":
		return fmt.Errorf("cooperation %s does not apply: %s; leave it unset", c, u.fixedCooperation)
	case c == Consensus && u.noConsensus != "":
		return fmt.Errorf("cooperation consensus does not apply: %s; use atc or cta", u.noConsensus)
	case ownRule && u.fixedRule != "":
		return fmt.Errorf("a combination rule does not apply: %s; leave it unset", u.fixedRule)
	case c == Incremental && !u.local:
		return errors.New("incremental cooperation hands on one estimate and nothing else, which suits LMS-type steps only; use atc, cta or consensus")
	case c == Incremental && (ownRule || alone):
		return errors.New("incremental cooperation combines nothing; leave the rule unset")
	case adaptive && c == Consensus:
		return errors.New("the adaptive rule weighs neighbours' adapted estimates, which consensus does not exchange; use atc or cta, or a fixed rule")
	case adaptive && u.fixedCooperation != "" && u.fixedRule == "":
		return fmt.Errorf("the adaptive rule does not apply: %s; use a fixed rule", u.fixedCooperation)
	}
	return nil
}

func adaptiveRule(rule Rule) (Adaptive, bool) {
	if pointer, ok := rule.(*Adaptive); ok {
		return *pointer, true
	}
	adaptive, ok := rule.(Adaptive)
	return adaptive, ok
}
