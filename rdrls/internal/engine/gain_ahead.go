package engine

import "github.com/rdrls/lab/rdrls/internal/simd"

// P depends on u alone, so where the next regressors are known, a few nodes take a batch of samples in a row
// while their matrices are in the processor's cache. That changes no bit of the result.
const (
	batchLength = 8
	// Counted in values, fewState fits in a core's own cache, and smallState leaves room in its nearest one.
	smallState, fewState, largeState = 1 << 11, 1 << 15, 1 << 18
	// In a network that is not large, the batches of more than fewGains would crowd out more than they save.
	fewGains = 2
)

// BatchLength is how many samples' regressors are worth drawing at once, for Upcoming.
func (e *Engine) BatchLength() int {
	if e.isLarge() || e.layout.Together > 1 && e.Nodes*e.layout.Size() > smallState {
		return batchLength
	}
	return 1
}

func (e *Engine) isLarge() bool {
	return e.Nodes > e.FewNodes() && e.Nodes*e.layout.Size() > largeState
}

// FewNodes is a number of nodes, in whole updates, whose state fits in a core's own cache.
func (e *Engine) FewNodes() int {
	return e.layout.Pad(max(1, fewState/e.layout.Size()))
}

// batch is the samples that a recursion has taken at once. Its matrices are those after the last.
type batch struct {
	outputs    []simd.GainOutput
	now, count int // the current sample's place in outputs, and how many are in use
	restarts   int
	// alone and itsInput serve a node that has to take the rest of the batch again.
	alone    *simd.Gain
	itsInput []float64
}

func (b batch) clone() batch {
	outputs := make([]simd.GainOutput, len(b.outputs))
	for j, output := range b.outputs {
		outputs[j] = output.Clone()
	}
	b.outputs = outputs
	return b
}

func (g *recursion) openBatches() {
	e := g.engine
	g.outputs = []simd.GainOutput{g.GainOutput}
	for range e.BatchLength() - 1 {
		g.outputs = append(g.outputs, g.GainOutput.Clone())
	}
}

// next shows the gains of the engine's sample, after finding them if the batch is used up.
func (g *recursion) next() {
	e := g.engine
	shown := g.now
	if g.now++; g.now >= g.count {
		// A batch ends where P is checked, and is of no use while many nodes restart.
		if g.now, g.count = 0, 1; len(e.Upcoming) > 0 && g.restarts*batchLength < e.Nodes && (len(e.gains) <= fewGains || e.isLarge()) {
			g.count = min(1+len(e.Upcoming), g.period-(e.Sample-1)%g.period)
		}
		g.restarts = 0
		e.Team.Each(g.updatePhase)
	}
	if g.now != shown {
		g.show()
	}
}

func (g *recursion) show() {
	g.GainOutput = g.outputs[g.now]
	g.rows.Data = g.G
	for _, user := range g.users {
		user.SquaredNorms, user.InputNorms = g.GG[:g.engine.Nodes], g.UU[:g.engine.Nodes]
	}
}

func (g *recursion) takeBatch(s Group) {
	e, few := g.engine, s.end
	if g.count > 1 {
		few = e.FewNodes()
	}
	for lo := s.Lo; lo < s.end; lo += few {
		hi := min(lo+few, s.end)
		g.Update(&g.outputs[0], e.U.Data, s.scratch, lo, hi)
		for j, u := range e.Upcoming[:g.count-1] {
			g.Update(&g.outputs[j+1], u, s.scratch, lo, hi)
		}
	}
}

// startFrom sets a node's P to diagonal·I at the current sample.
func (g *recursion) startFrom(node int, diagonal float64) {
	g.restarts++
	if g.now+1 >= g.count {
		g.Restart(node, diagonal)
		return
	}
	e, stride := g.engine, g.rows.Stride
	if g.alone == nil {
		g.alone, g.itsInput = g.NewGain(1, g.lambda), make([]float64, g.Together*stride)
	}
	g.alone.Restart(0, diagonal)
	for j, u := range e.Upcoming[:g.count-g.now-1] {
		copy(g.itsInput, u[node*stride:][:stride])
		g.alone.Update(&g.alone.GainOutput, g.itsInput, e.Team.groups[0].scratch, 0, g.Together)
		out := &g.outputs[g.now+1+j]
		copy(out.G[node*stride:], g.alone.G[:stride])
		out.S[node], out.GG[node], out.UU[node] = g.alone.S[0], g.alone.GG[0], g.alone.UU[0]
	}
	g.CopyState(node, g.alone, 0)
}
