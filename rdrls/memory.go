package rdrls

import (
	"slices"

	"github.com/rdrls/lab/internal/memory"
	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// planMemory decides how many trials run side by side, and refuses a job of which even one does not fit.
func (j *job) planMemory(updates []Update, workers int) error {
	nodes, samples := float64(j.Network.Nodes()), float64(j.Iterations)
	curves := 4*samples + nodes
	if j.KeepNodeCurves {
		curves += nodes * samples
	}
	curves *= 8 * float64(len(updates))
	// A model's closures and generators take about a kilobyte.
	trial := nodes*(8*float64(2*blockLength+3*len(j.Target))+1024) + stateBytes(j.Network, len(j.Target), updates...)
	if drawsIndependently(j.Input) {
		trial += 8 * nodes * float64(len(j.Target)) * float64(len(j.Target))
	}
	size := func() float64 { return float64(j.sideBySide)*trial + float64(j.records()+2)*curves }

	limit := memory.Limit()
	for j.sideBySide = min(workers, j.Trials); j.sideBySide > 1 && 2*size() > limit; {
		j.sideBySide--
	}
	j.teamSize = workers / j.sideBySide
	return checkMemory(size())
}

// drawsIndependently reports whether any node's input holds an M×M factor.
func drawsIndependently(input Input) bool {
	perNode, _ := dereference(input).(PerNodeInput)
	_, independent := dereference(input).(Independent)
	return independent || slices.ContainsFunc(perNode, drawsIndependently)
}

// stateBytes estimates the running state of some algorithms.
func stateBytes(network *Network, taps int, updates ...Update) float64 {
	nodes, stride, values := float64(network.Nodes()+8), float64(kernel.Stride(taps)), 0.0
	for _, u := range updates {
		values += nodes*(u.matrices*stride*stride+8*stride+24) + 3*float64(len(network.from))
	}
	return 8 * values
}

func checkMemory(bytes float64) error { return memory.Check(bytes) }
