package kernel

import (
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const (
	mostTaps = 70
	guard    = -12345.678
)

// trial gives one kernel set seeded data, at odd alignments and between guard cells.
type trial struct {
	*Set
	rng                 *rand.Rand
	nodes, taps, stride int
	buffers             [][]float64
}

func (c *trial) values(count int) []float64 {
	before := 9 + c.rng.IntN(4)
	buffer := slices.Repeat([]float64{guard}, before+count+9)
	c.buffers = append(c.buffers, buffer[:before], buffer[before+count:])
	values := buffer[before : before+count : before+count]
	for j := range values {
		values[j] = float64(c.rng.IntN(4001)-2000) / 999 // the same on every architecture, with some ties
	}
	return values
}

func (c *trial) positive(count int) []float64 {
	values := c.values(count)
	for j, v := range values {
		values[j] = max(v, 0)
	}
	return values
}

func (c *trial) rows(count int) []float64 {
	values := c.values(count * c.stride)
	for row := range slices.Chunk(values, c.stride) {
		clear(row[c.taps:])
	}
	return values
}

func (c *trial) links() *Links {
	links := &Links{Start: []int{0}}
	for range c.nodes {
		links.From = append(links.From, c.rng.Perm(c.nodes)[:1+c.rng.IntN(c.nodes)]...)
		links.Start = append(links.Start, len(links.From))
	}
	links.Weight = c.values(len(links.From))
	return links
}

// sortedLists returns a list of depth values for each node.
func (c *trial) sortedLists(depth int) []float64 {
	lists := c.values(depth * c.nodes)
	for n := range c.nodes {
		for j, v := range slices.Sorted(slices.Values(c.positive(depth))) {
			lists[j*c.nodes+n] = v
		}
	}
	return lists
}

// exercises run each kernel and return all that it wrote.
var exercises = map[string]func(c *trial) []float64{
	"gather": func(c *trial) []float64 {
		out, mask := c.rows(c.nodes-1), c.rows(1)
		copy(mask, slices.Repeat([]float64{1}, c.taps))
		c.Gather(out, c.values(c.nodes*(c.stride+5)), mask, c.stride+5)
		return out
	},
	"blend": func(c *trial) []float64 {
		out := c.values(c.nodes)
		c.Blend(out, c.values(c.nodes), c.links(), c.rng.IntN(3), c.nodes-c.rng.IntN(3))
		return out
	},
	"residuals": func(c *trial) []float64 {
		own, shared := c.values(c.nodes-1), c.values(c.nodes-3)
		c.Residuals(own, c.values(c.nodes), c.rows(c.nodes), c.rows(c.nodes), c.stride)
		c.ResidualsOfOne(shared, c.values(c.nodes), c.rows(c.nodes), c.rows(1))
		return slices.Concat(own, shared)
	},
	"distances": func(c *trial) []float64 {
		out := c.values(c.nodes - 1)
		c.Distances(out, c.rows(c.nodes), c.rows(1))
		return out
	},
	"step": func(c *trial) []float64 {
		to := c.rows(c.nodes - 1)
		c.Step(to, c.rows(c.nodes), c.rows(c.nodes), c.values(c.nodes-1), c.stride)
		return to
	},
	"combine": func(c *trial) []float64 {
		out := c.rows(c.nodes)
		c.Combine(out, c.rows(c.nodes), c.links(), c.rng.IntN(3), c.nodes-c.rng.IntN(3), c.stride)
		return out
	},
	"gradient": func(c *trial) []float64 {
		out := c.rows(c.nodes)
		c.Gradient(out, c.rows(c.nodes), c.rows(c.nodes), c.values(c.nodes), c.links(), c.rng.IntN(3), c.nodes-c.rng.IntN(3), c.stride)
		return out
	},
	"gain": func(c *trial) (all []float64) {
		g, scratch := c.guardedGain(), c.Scratch(c.taps)
		for range 5 {
			g.Growth[c.rng.IntN(c.nodes)] = 1
			g.Update(c.rows(c.nodes), scratch, 0, c.nodes)
			all = slices.Concat(all, g.G, g.S, g.GG, g.UU)
		}
		return all
	},
	"limit": func(c *trial) []float64 {
		n := c.nodes
		b := &Bound{c.positive(n), c.positive(n), c.values(n), c.values(n), c.values(n), c.values(n), c.values(n)}
		e := c.values(n)
		e[0] = 0
		c.Limit(b, e, &Gain{GG: c.positive(n), UU: c.positive(n)}, 0, n)
		return slices.Concat(b.Size, b.Scale, b.Zeta, b.Ratio, b.Heard)
	},
	"keepSmallest": func(c *trial) []float64 {
		lists, x := c.sortedLists(c.taps), c.positive(c.nodes)
		x[0] = math.Inf(1)
		c.KeepSmallest(lists, x, c.taps, c.nodes)
		return lists
	},
	"slide": func(c *trial) []float64 {
		depth := c.taps + 1
		lists, out := c.sortedLists(depth), c.values(c.nodes)
		for n := range out {
			out[n] = lists[c.rng.IntN(depth)*c.nodes+n]
		}
		c.Slide(lists, out, c.positive(c.nodes), depth, c.nodes)
		return lists
	},
}

func (c *trial) guardedGain() *Gain {
	g := c.NewGain(c.nodes, c.taps, 0.9)
	g.state, g.scale, g.G = c.values(len(g.state)), c.values(c.nodes), c.rows(c.nodes)
	g.S, g.GG, g.UU = c.values(c.nodes), c.values(c.nodes), c.values(c.nodes)
	for n := range c.nodes {
		g.Restart(n, float64(n+1)/4)
	}
	return g
}

func exercise(t *testing.T, set *Set, name string, taps int) []float64 {
	t.Helper()
	c := &trial{Set: set, rng: rand.New(rand.NewPCG(1, uint64(taps))), nodes: 8 * (1 + taps%3), taps: taps, stride: Stride(taps)}
	got := exercises[name](c)
	for _, cells := range c.buffers {
		if slices.ContainsFunc(cells, func(v float64) bool { return v != guard }) {
			t.Fatalf("%s %s with %d taps wrote outside its slices", set.Name, name, taps)
		}
	}
	return got
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for _, set := range native() {
		for name := range exercises {
			for taps := 1; taps <= mostTaps; taps++ {
				got, want := exercise(t, set, name, taps), exercise(t, portable, name, taps)
				for j := range want {
					if got[j] != want[j] && !(math.Abs(got[j]-want[j]) <= 1e-11*(1+math.Abs(want[j]))) {
						t.Fatalf("%s %s with %d taps: value %d is %v, want %v", set.Name, name, taps, j, got[j], want[j])
					}
				}
			}
		}
		t.Logf("checked %s", set.Name)
	}
}

// A fixed digest is how processors that no one machine has are held to the same bits.
func TestAssemblyKernelsAgreeToTheBit(t *testing.T) {
	for _, set := range native() {
		digest := fnv.New64a()
		for _, name := range slices.Sorted(maps.Keys(exercises)) {
			for _, taps := range []int{1, 7, 16, 37} {
				for _, v := range exercise(t, set, name, taps) {
					if v != 0 { // the sign of a zero is free
						_, _ = fmt.Fprintf(digest, "%x ", v)
					}
				}
			}
		}
		if got, want := digest.Sum64(), uint64(0xac2b15d73d6c0b33); got != want {
			t.Errorf("%s gives the digest %#x, want %#x", set.Name, got, want)
		}
	}
}

func TestGainInvertsTheCorrelationMatrix(t *testing.T) {
	for _, set := range Available() {
		for taps := 1; taps <= mostTaps; taps += 3 {
			const lambda, node = 0.9, 5
			c := &trial{Set: set, rng: rand.New(rand.NewPCG(2, 2)), nodes: 8, taps: taps, stride: Stride(taps)}
			g, r := c.guardedGain(), mat.NewSymDense(taps, nil)
			addToDiagonal := func(value float64) {
				for a := range taps {
					r.SetSym(a, a, r.At(a, a)+value)
				}
			}
			addToDiagonal(1 / g.At(node, 0, 0))
			for i := range 500 { // long enough for Tidy to rescale
				u := c.rows(c.nodes)
				g.Update(u, set.Scratch(taps), 0, c.nodes)
				r.ScaleSym(lambda, r)
				r.SymRankOne(r, 1, mat.NewVecDense(taps, u[node*c.stride:][:taps]))
				if g.Tidy(node); i == 490 {
					g.Regularise(node, 0.3)
					addToDiagonal(0.3)
				}
			}
			p := mat.NewDense(taps, taps, nil)
			p.Apply(func(a, b int, _ float64) float64 { return g.At(node, a, b) }, p)
			p.Mul(p, r)
			if !mat.EqualApprox(p, mat.NewDiagDense(taps, slices.Repeat([]float64{1}, taps)), 1e-9) || g.scale[node] > 0x1p64 {
				t.Errorf("%s with %d taps: P·R is not I, or the scale %v was left to grow", set.Name, taps, g.scale[node])
			}
		}
	}
}

func TestChooseNamesWhatIsAvailable(t *testing.T) {
	t.Setenv("RDRLS_KERNEL", "abacus")
	if _, err := Choose(); err == nil || !strings.Contains(err.Error(), "go, or unset") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkGain(b *testing.B) {
	for _, set := range Available() {
		for _, taps := range []int{4, 16, 64} {
			b.Run(fmt.Sprintf("%s/M=%d", set.Name, taps), func(b *testing.B) {
				c := &trial{Set: set, rng: rand.New(rand.NewPCG(3, 3)), nodes: set.Pad(20), taps: taps, stride: Stride(taps)}
				g, u, scratch := set.NewGain(20, taps, 1), Aligned(c.nodes*c.stride), set.Scratch(taps)
				copy(u, c.rows(c.nodes))
				for n := range 20 {
					g.Restart(n, 1)
				}
				for b.Loop() {
					g.Update(u, scratch, 0, c.nodes)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(20*b.N), "ns/node")
			})
		}
	}
}
