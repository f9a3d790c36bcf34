package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rdrls/lab/internal/testtool"
)

// complexFitReference holds weights as [re, im] from separate implementations, by sample and then node.
type complexFitReference struct {
	Algorithm      string
	Set            map[string]float64
	WidelyLinear   bool                            `json:"widely_linear"`
	WeightsAfter   map[int]map[string][][2]float64 `json:"weights_after"`
	FrequencyAfter map[int]float64                 `json:"frequency_after"`
}

func TestComplexFitMatchesTheReference(t *testing.T) {
	for name, count := range map[string]int{"robust": 6, "frequency": 1} {
		folder := filepath.Join(testtool.Root(t), "rdrls", "testdata", "complex", name)
		var cases []complexFitReference
		if err := json.Unmarshal(readForFit(t, folder, "expected.json"), &cases); err != nil || len(cases) != count {
			t.Fatalf("%s: %d cases, %v", name, len(cases), err)
		}
		for _, c := range cases {
			for samples := range c.WeightsAfter {
				t.Run(fmt.Sprint(name, "/", c.Algorithm, "/", c.WidelyLinear, "/", samples), func(t *testing.T) { c.check(t, folder, samples) })
			}
		}
	}
}

func (c complexFitReference) check(t *testing.T, folder string, samples int) {
	want, data := c.WeightsAfter[samples], filepath.Join(t.TempDir(), "data.csv")
	lines := strings.SplitAfter(string(readForFit(t, folder, "data.csv")), "\n")
	if err := os.WriteFile(data, []byte(strings.Join(lines[:1+samples*len(want)], "")), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{data, "--network", filepath.Join(folder, "edges.csv"), "--algorithm", c.Algorithm, "--json", fmt.Sprint("--widely-linear=", c.WidelyLinear)}
	for name, value := range c.Set {
		switch name {
		case "first_h":
			args = append(args, fmt.Sprint("--initial-weights=", value, ",0"))
		case "sample_rate":
			args = append(args, fmt.Sprint("--rate=", value))
		default:
			args = append(args, "--set", fmt.Sprint(name, "=", value))
		}
	}
	var printed struct {
		Nodes []struct {
			Name      string
			Weights   [][2]float64
			Frequency float64
		}
	}
	if err := json.Unmarshal(outputOfFit(t, args), &printed); err != nil || len(printed.Nodes) != len(want) {
		t.Fatalf("got %v, %v", printed, err)
	}
	for _, node := range printed.Nodes {
		if len(node.Weights) != len(want[node.Name]) {
			t.Fatalf("%s has the weights %v, want %v", node.Name, node.Weights, want[node.Name])
		}
		for j, w := range want[node.Name] {
			if gap := math.Hypot(node.Weights[j][0]-w[0], node.Weights[j][1]-w[1]); !(gap <= 1e-8) {
				t.Errorf("weight %d of %s is off by %g", j+1, node.Name, gap)
			}
		}
		if hz, given := c.FrequencyAfter[samples]; given && !(math.Abs(node.Frequency-hz) <= 1e-8) {
			t.Errorf("the frequency is %v, want %v", node.Frequency, hz)
		}
	}
}
