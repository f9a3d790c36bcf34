package rdrls

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

const (
	planFormat  = "rdrls-experiment"
	planVersion = 1
	perNodeKind = "per-node"
	customKind  = "custom"
)

type planFile struct {
	Format         string          `json:"format"`
	FormatVersion  int             `json:"format_version"`
	ProductVersion string          `json:"product_version"`
	Seed           uint64          `json:"seed"`
	Trials         int             `json:"trials"`
	FirstTrial     int             `json:"first_trial,omitzero"`
	Iterations     int             `json:"iterations"`
	Steady         [2]int          `json:"steady,omitzero"`
	KeepNodeCurves bool            `json:"keep_node_curves,omitzero"`
	Algorithms     []algorithmFile `json:"algorithms"`
	Target         []float64       `json:"target"`
	Change         *modelFile      `json:"change,omitzero"`
	Rule           *modelFile      `json:"rule,omitzero"`
	LinkFailure    float64         `json:"link_failure,omitzero"`
	Input          *modelFile      `json:"input,omitzero"`
	Noise          *modelFile      `json:"noise"`
	Network        networkFile     `json:"network"`
}

type networkFile struct {
	Nodes     int         `json:"nodes"`
	Edges     [][]int     `json:"edges"`
	Positions [][]float64 `json:"positions,omitzero"`
}

type algorithmFile struct {
	Name        string             `json:"name"`
	Parameters  map[string]float64 `json:"parameters,omitempty"`
	Cooperation Cooperation        `json:"cooperation,omitzero"`
	Rule        *modelFile         `json:"rule,omitzero"`
	Label       string             `json:"label,omitzero"`
	Custom      bool               `json:"custom,omitzero"`
}

type modelFile struct {
	Kind         string             `json:"kind"`
	Type         string             `json:"type,omitzero"` // of a custom model
	Parameters   map[string]float64 `json:"parameters,omitempty"`
	Coefficients []float64          `json:"coefficients,omitzero"`
	Of           []*modelFile       `json:"of,omitzero"`
}

// MarshalJSON writes the plan with every default spelt out. Workers and Progress,
// which change no result, are left out.
//
// Code cannot be saved. A model of your own, or an algorithm that its name and
// parameters do not rebuild from [Algorithms], is recorded as custom: the file
// opens, but running it gives an error until you put that part back.
func (p Plan) MarshalJSON() ([]byte, error) {
	x, err := p.Experiment.resolved()
	if err != nil {
		return nil, err
	}
	file := planFile{
		Format: planFormat, FormatVersion: planVersion, ProductVersion: Version,
		Seed: x.Seed, Trials: x.Trials, FirstTrial: x.FirstTrial, Iterations: x.Iterations,
		Steady: [2]int{x.Steady.From, x.Steady.To}, KeepNodeCurves: x.KeepNodeCurves, Target: x.Target, LinkFailure: x.LinkFailure,
		Change: changeKinds.save(x.Change), Rule: ruleKinds.save(x.Rule), Input: saveInput(x.Input), Noise: saveNoise(x.Noise),
		Network: networkFile{Nodes: x.Network.Nodes(), Edges: [][]int{}},
	}
	for _, edge := range x.Network.Edges() {
		file.Network.Edges = append(file.Network.Edges, edge[:])
	}
	for _, position := range x.Network.positions {
		file.Network.Positions = append(file.Network.Positions, position[:])
	}
	for _, algorithm := range p.Algorithms {
		if asVariant(algorithm).Algorithm == nil {
			return nil, errors.New("an algorithm is nil; give one, such as RobustRLS{}")
		}
		file.Algorithms = append(file.Algorithms, saveAlgorithm(algorithm))
	}
	return json.Marshal(file)
}

// UnmarshalJSON reads what MarshalJSON wrote. It refuses keys that it does not
// know, so that a misspelt one is never passed over.
func (p *Plan) UnmarshalJSON(data []byte) error {
	var header struct {
		Format  string `json:"format"`
		Version int    `json:"format_version"`
	}
	if err := json.Unmarshal(data, &header); err != nil {
		return err
	}
	if header.Format != planFormat {
		return fmt.Errorf("the format is %q; an experiment has \"format\": %q", header.Format, planFormat)
	}
	if header.Version != planVersion {
		return fmt.Errorf("the experiment has format_version %d; rdrls %s reads version %d, so use the release that wrote it, or a later one", header.Version, Version, planVersion)
	}
	var file planFile
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return err
	}
	x := Experiment{
		Seed: file.Seed, Trials: file.Trials, FirstTrial: file.FirstTrial, Iterations: file.Iterations,
		Steady: Span{file.Steady[0], file.Steady[1]}, KeepNodeCurves: file.KeepNodeCurves, Target: file.Target, LinkFailure: file.LinkFailure,
	}
	var errs [7]error
	var algorithms []Algorithm
	x.Network, errs[0] = file.Network.load()
	x.Change, errs[1] = changeKinds.load(file.Change, absentChange{absent{file.Change}})
	x.Rule, errs[2] = loadRule(file.Rule)
	x.Input, errs[3] = loadInput(file.Input)
	x.Noise, errs[4] = loadNoise(file.Noise)
	algorithms, errs[5] = mapFiles(file.Algorithms, algorithmFile.load)
	_, errs[6] = x.resolved()
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	*p = Plan{x, algorithms}
	return nil
}

func (f networkFile) load() (*Network, error) {
	edges, edgeErr := mapFiles(f.Edges, pair[int])
	positions, positionErr := mapFiles(f.Positions, pair[float64])
	network, err := FromEdges(f.Nodes, edges)
	if err = cmp.Or(edgeErr, positionErr, err); err != nil || positions == nil {
		return network, err
	}
	return network.WithPositions(positions)
}

func pair[T any](values []T) ([2]T, error) {
	if len(values) != 2 {
		return [2]T{}, fmt.Errorf("the network holds %v; an edge or a position is two numbers", values)
	}
	return [2]T(values), nil
}

func mapFiles[F, T any](files []F, load func(F) (T, error)) (values []T, err error) {
	for _, file := range files {
		value, err := load(file)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func saveParameters[T any](value T) map[string]float64 {
	parameters := map[string]float64{}
	for _, f := range param.List(value) {
		if f.Value != 0 || !f.Optional() {
			parameters[f.Name] = f.Value
		}
	}
	return parameters
}

func loadParameters[T any](value T, owner string, parameters map[string]float64) (T, error) {
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		changed, found, err := param.With(value, name, parameters[name])
		if !found {
			err = fmt.Errorf("%s has no parameter %q; it has %s", owner, name, strings.Join(slices.Sorted(maps.Keys(saveParameters(value))), ", "))
		}
		if err != nil {
			return value, err
		}
		value = changed
	}
	return value, nil
}

func (k kinds[T]) save(model T) *modelFile {
	if !reflect.ValueOf(model).IsValid() {
		return nil
	}
	if standIn, ok := reflect.ValueOf(model).Interface().(interface{ saved() *modelFile }); ok {
		return standIn.saved()
	}
	name, builtIn := k.find(model)
	file := &modelFile{Kind: name, Parameters: saveParameters(model)}
	if !builtIn {
		file.Type = fmt.Sprintf("%T", model)
	}
	return file
}

// load starts from a zero model, so that a parameter left out means what it does in code.
func (k kinds[T]) load(file *modelFile, standIn T) (model T, err error) {
	if file == nil {
		return model, nil
	}
	if file.Kind == customKind {
		return standIn, nil
	}
	if file.Coefficients != nil && file.Kind != "ar" || file.Of != nil && file.Kind != "independent" {
		return model, fmt.Errorf("the %s %q takes only \"parameters\"", k.family, file.Kind)
	}
	if model, err = k.named(file.Kind); err != nil || !reflect.ValueOf(model).IsValid() {
		return model, err
	}
	reflect.ValueOf(&model).Elem().Set(reflect.Zero(reflect.TypeOf(model)))
	return loadParameters(model, file.Kind, file.Parameters)
}

func loadRule(file *modelFile) (Rule, error) { return ruleKinds.load(file, absentRule{absent{file}}) }

func saveNoise(noise Noise) *modelFile {
	perNode, ok := dereference(noise).(PerNodeNoise)
	if !ok {
		return noiseKinds.save(noise)
	}
	file := &modelFile{Kind: perNodeKind}
	for _, n := range perNode {
		file.Of = append(file.Of, saveNoise(n))
	}
	return file
}

func loadNoise(file *modelFile) (Noise, error) {
	if file != nil && file.Kind == perNodeKind {
		all, err := mapFiles(file.Of, loadNoise)
		return PerNodeNoise(all), err
	}
	return noiseKinds.load(file, absentNoise{absent{file}})
}

func saveInput(input Input) *modelFile {
	file := inputKinds.save(input)
	switch input := dereference(input).(type) {
	case AR:
		file.Coefficients = input.Coefficients
	case Independent:
		file.Of = []*modelFile{saveInput(input.Input)}
	case PerNodeInput:
		file = &modelFile{Kind: perNodeKind}
		for _, in := range input {
			file.Of = append(file.Of, saveInput(in))
		}
	}
	return file
}

func loadInput(file *modelFile) (Input, error) {
	if file == nil {
		return nil, nil
	}
	inner, err := mapFiles(file.Of, loadInput)
	if err != nil || file.Kind == perNodeKind {
		return PerNodeInput(inner), err
	}
	input, err := inputKinds.load(file, absentInput{absent{file}})
	switch model := input.(type) {
	case AR:
		model.Coefficients = file.Coefficients
		return model, err
	case Independent:
		if len(inner) != 1 {
			return nil, errors.New("an independent input needs one model in \"of\"")
		}
		return Independent{inner[0]}, err
	}
	return input, err
}

func saveAlgorithm(algorithm Algorithm) algorithmFile {
	v := asVariant(algorithm)
	file := algorithmFile{Name: v.Algorithm.Name(), Parameters: saveParameters(v.Algorithm), Custom: true}
	if standIn, ok := v.Algorithm.(absentAlgorithm); ok {
		file = standIn.file
	} else if entry, err := lookUp(file.Name); err == nil {
		// Anything else that the value holds, such as a slice or an unexported field, would be lost.
		rebuilt, err := loadParameters(entry, file.Name, file.Parameters)
		resolved, _ := param.Resolve(v.Algorithm)
		file.Custom = err != nil || !reflect.DeepEqual(dereference(rebuilt), dereference(resolved))
	}
	file.Cooperation, file.Rule, file.Label = v.Cooperation, ruleKinds.save(v.Rule), v.Label
	return file
}

func (f algorithmFile) load() (Algorithm, error) {
	algorithm, err := lookUp(f.Name)
	if err != nil || f.Custom {
		algorithm = absentAlgorithm{f, err}
	} else if algorithm, err = loadParameters(algorithm, f.Name, f.Parameters); err != nil {
		return nil, err
	}
	if f.Cooperation == "" && f.Rule == nil && f.Label == "" {
		return algorithm, nil
	}
	rule, err := loadRule(f.Rule)
	return Variant{Algorithm: algorithm, Cooperation: f.Cooperation, Rule: rule, Label: f.Label}, err
}
