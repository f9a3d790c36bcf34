package rdrls

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// These limits compare sizes with the trace of Φ, and are far outside ordinary data.
const (
	// singularAt is the share of the trace below which a direction counts as not excited.
	singularAt = 1e-12
	// swampedAt is the ‖u‖², over the trace, that leaves few digits of the past.
	swampedAt = 1e10
)

// rankPeriod is the number of samples between looks at the rank of Φ.
const rankPeriod = 256

// correlation holds Φ ← λΦ + u uᵀ of every node, for the algorithms that solve
// with it in place of keeping its inverse. Φ starts at δI.
type correlation struct {
	runner        *runner
	lambda, delta float64
	values        []float64 // by node, then row
	trace, uu     []float64

	// swamp is the ‖u‖² that swamped Φ, and doubt counts down the samples that may show it to be a stray.
	swamp []float64
	doubt []int
	// swamped and restarted hold this sample's events for review.
	swamped, restarted []bool

	// starved marks the nodes whose Φ is all but singular; changed lists those marked, cleared or swamped at this sample.
	starved []bool
	changed []int
	factor  []float64
}

func newCorrelation(r *runner, lambda, delta float64) *correlation {
	c := &correlation{
		runner: r, lambda: lambda, delta: delta, values: kernel.Aligned(r.nodes * r.taps * r.stride), trace: r.perNode(), uu: r.perNode(),
		swamp: r.perNode(), doubt: make([]int, r.nodes), swamped: make([]bool, r.nodes), restarted: make([]bool, r.nodes),
		starved: make([]bool, r.nodes), changed: make([]int, 0, 2*r.nodes), factor: make([]float64, r.taps*r.taps),
	}
	for k := range r.nodes {
		c.restart(k)
	}
	return c
}

// matrix returns a node's Φ, as rows of the engine's stride.
func (c *correlation) matrix(node int) []float64 {
	size := c.runner.taps * c.runner.stride
	return c.values[node*size:][:size]
}

func (c *correlation) restart(node int) {
	phi := c.matrix(node)
	clear(phi)
	for a := range c.runner.taps {
		phi[a*c.runner.stride+a] = c.delta
	}
	c.trace[node], c.doubt[node] = c.delta*float64(c.runner.taps), 0
}

// add takes a node's regressor, and reports whether it was not zero; if it was,
// nothing is forgotten either. Should Φ be restarted, past is cleared with it.
func (c *correlation) add(node int, past []float64) bool {
	r := c.runner
	u := r.u.of(span{lo: node, hi: node + 1})
	uu := dot(u, u)
	if c.uu[node] = uu; uu == 0 {
		return false
	}
	if c.doubt[node] > 0 {
		if c.doubt[node]--; uu < c.swamp[node]/swampedAt {
			c.restart(node) // forgetting the stray reading would take too long
			clear(past)
			c.restarted[node] = true
		}
	}
	if uu > swampedAt*c.trace[node] {
		c.swamped[node], c.swamp[node], c.doubt[node] = true, uu, 2*r.taps // a delay line holds a stray for M samples
	}
	lambda, phi := c.lambda, c.matrix(node)
	for a, ua := range u[:r.taps] {
		row := phi[a*len(u):][:len(u)]
		for b := 0; b+4 <= len(u); b += 4 {
			p, x := (*[4]float64)(row[b:b+4]), (*[4]float64)(u[b:b+4])
			p[0], p[1], p[2], p[3] = lambda*p[0]+ua*x[0], lambda*p[1]+ua*x[1], lambda*p[2]+ua*x[2], lambda*p[3]+ua*x[3]
		}
	}
	c.trace[node] = lambda*c.trace[node] + uu
	return true
}

// review warns of what befell the matrices, and now and then updates starved. It runs outside the team's phases.
func (c *correlation) review() {
	r := c.runner
	c.changed = c.changed[:0]
	for k := range r.nodes {
		if c.swamped[k] { // what the node learnt from far weaker input no longer counts
			c.swamped[k], c.starved[k], c.changed = false, false, append(c.changed, k)
		}
		if c.restarted[k] {
			c.restarted[k] = false
			r.warn(k, "a stray input swamped the correlation matrix, which was restarted")
		}
		if r.sample%rankPeriod == 0 && c.singular(k) != c.starved[k] {
			c.starved[k], c.changed = !c.starved[k], append(c.changed, k)
			r.warn(k, "the input is constant or too simple to excite every tap, so the estimate is not determined in some directions")
		}
	}
}

// singular reports whether Cholesky's factorisation of a node's Φ meets a vanishing pivot.
func (c *correlation) singular(node int) bool {
	taps, phi := c.runner.taps, c.matrix(node)
	for a := range taps {
		row, given := c.factor[a*taps:][:a+1], phi[a*c.runner.stride:]
		for b := range a {
			above := c.factor[b*taps:][:b+1]
			row[b] = (given[b] - dot(row[:b], above)) / above[b]
		}
		pivot := given[a] - dot(row[:a], row)
		if !(pivot > singularAt*c.trace[node]) {
			return true
		}
		row[a] = math.Sqrt(pivot)
	}
	return false
}
