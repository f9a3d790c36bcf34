package rdrls

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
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
	Typed       string             `json:"shown_in_name,omitzero"`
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
		if err := checkNotNil(algorithm); err != nil {
			return nil, err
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
