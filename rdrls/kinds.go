package rdrls

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// kinds names the built-in models of one family, for commands and files.
type kinds[T any] struct {
	family string
	all    []kind[T]
}

// kind's value holds the parameters that a setting such as noise=stable starts from.
type kind[T any] struct {
	name  string
	value T
}

var (
	ruleKinds = kinds[Rule]{"rule", []kind[Rule]{
		{"metropolis", Metropolis{}}, {"uniform", Uniform{}}, {"relative-degree", RelativeDegree{}},
		{"laplacian", Laplacian{}}, {"adaptive", Adaptive{}}, {"relative-variance", RelativeVariance{}},
		{"trimmed-mean", TrimmedMean{}}, {"none", NoCooperation{}},
	}}
	noiseKinds = kinds[Noise]{"noise", []kind[Noise]{
		{"gaussian", Gaussian{Variance: 0.05}}, {"bg", BernoulliGaussian{Variance: 0.05, Probability: 0.025}},
		{"stable", AlphaStable{Alpha: 1.15, Dispersion: 1.0 / 15}}, {"laplace", Laplace{Variance: 0.05}},
		{"student-t", StudentT{Degrees: 3, Scale: 0.2}},
	}}
	inputKinds = kinds[Input]{"input", []kind[Input]{
		{"white", White{}}, {"ar", AR{Coefficients: []float64{1.6, -0.81}, Variance: 0.3}}, {"independent", Independent{}},
	}}
	linkKinds   = kinds[Link]{"link", []kind[Link]{{"noisy", NoisyLink{}}, {"false-estimate", FalseEstimate{}}}}
	changeKinds = kinds[Change]{"change", []kind[Change]{
		{"none", nil}, {"flip", Flip{}}, {"jump", Jump{Size: 0.1}}, {"drift", Drift{Variance: 1e-8}},
	}}
)

func (k kinds[T]) named(name string) (value T, err error) {
	for _, kind := range k.all {
		if kind.name == name {
			return kind.value, nil
		}
	}
	return value, fmt.Errorf("%s is %q; it must be one of %s", k.family, name, k.list())
}

func (k kinds[T]) list() string {
	var names []string
	for _, kind := range k.all {
		names = append(names, kind.name)
	}
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}

func (k kinds[T]) find(value T) (name string, found bool) {
	for _, kind := range k.all {
		if reflect.TypeOf(kind.value) == reflect.TypeOf(param.Dereference(value)) {
			return kind.name, true
		}
	}
	return "custom", false
}

func (k kinds[T]) nameOf(value T) string {
	name, _ := k.find(value)
	return name
}
