package simd

import (
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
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
	alongRows           bool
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
		shared, own := c.values(c.nodes-1), c.values(c.nodes-2)
		c.Distances(shared, c.rows(c.nodes), c.rows(1), c.stride, 0)
		c.Distances(own, c.rows(c.nodes), c.rows(c.nodes), c.stride, c.stride)
		return slices.Concat(shared, own)
	},
	"dots": func(c *trial) []float64 {
		out := c.values(c.nodes - 1)
		c.Dots(out, c.rows(c.nodes), c.rows(c.nodes), c.stride)
		return out
	},
	"scale": func(c *trial) []float64 {
		rows := c.rows(c.nodes)
		c.Scale(rows, c.values(c.nodes-1), c.stride)
		return rows
	},
	"outer and product": func(c *trial) []float64 {
		matrices, out := c.rows(c.nodes*c.taps), c.rows(c.nodes-1)
		clear(matrices)
		for range 3 {
			c.Outer(matrices, c.rows(c.nodes), c.values(c.nodes-1), c.taps, c.stride)
		}
		c.Product(out, matrices, c.rows(c.nodes), c.taps, c.stride)
		return slices.Concat(matrices, out)
	},
	"multiply": func(c *trial) []float64 {
		out := c.values(c.taps)
		c.Multiply(out, c.values(c.taps), c.values(c.taps))
		return out
	},
	"squaredGaps": func(c *trial) []float64 {
		out := c.values(c.taps)
		c.SquaredGaps(out, c.values(c.taps), c.values(c.taps))
		return out
	},
	"exp": func(c *trial) []float64 {
		x := c.values(c.taps)
		c.Exp(x)
		return x
	},
	"mix": func(c *trial) []float64 {
		out := c.rows(1)
		c.Mix(out, c.rows(c.nodes-1), c.values(c.nodes-1))
		return out
	},
	"scaledStep": func(c *trial) []float64 {
		to := c.rows(c.nodes - 1)
		c.ScaledStep(to, c.rows(c.nodes), c.rows(c.nodes), c.values(c.nodes-1), c.values(c.nodes-1), c.stride)
		return to
	},
	"measuredCombine": func(c *trial) []float64 {
		c.taps = 1 + (c.taps-1)%ShortRow
		c.stride = Stride(c.taps)
		out, squares := c.rows(c.nodes), c.values(ShortRow)
		c.MeasuredCombine(out, c.rows(c.nodes), c.rows(1), (*[ShortRow]float64)(squares), c.links())
		return slices.Concat(out, squares)
	},
	"xoshiro and ziggurat": func(c *trial) (all []float64) {
		bank, count := new(Bank), ZigguratBlock+4*(c.taps%17)
		for n := range BankSize {
			bank.Set(n, Generator{c.rng.Uint64(), c.rng.Uint64(), c.rng.Uint64(), c.rng.Uint64()})
		}
		c.Xoshiro(bank, count)
		out, edges := c.values(ZigguratBlock), (*[257]float64)(c.positive(257))
		for n := range BankSize {
			words, after := bank.Of(n, count)
			doubts := c.Ziggurat((*[ZigguratBlock]float64)(out), (*[ZigguratBlock]uint64)(words), edges, 3, bank)
			for _, word := range slices.Concat(words, []uint64{after.A, after.B, after.C, after.D, doubts}) {
				all = append(all, float64(word>>32), float64(uint32(word))) // small enough that every bit counts
			}
			all = append(all, out...)
		}
		return all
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
	"gain":        func(c *trial) []float64 { return c.runGain(false) },
	"complexGain": func(c *trial) []float64 { return c.runGain(true) },
	"triangle": func(c *trial) []float64 {
		c.alongRows = c.Set != portable
		return c.runGain(false)
	},
	"complexTriangle": func(c *trial) []float64 {
		c.alongRows = c.Set != portable
		return c.runGain(true)
	},
	"stable": func(c *trial) []float64 {
		const edge = 0x1p-53
		x, base := c.values(c.nodes+8), c.values(c.nodes+8)
		for j := range x {
			x[j], base[j] = x[j]/4.01, (base[j]+2.01)/4.02
		}
		copy(x, []float64{edge, edge - 0.5, 0.5 - edge, -edge, 0.5 - edge, edge - 0.5})
		copy(base, []float64{edge, edge, 1 - edge, 1 - edge, 0.5, 1 - edge})
		c.Stables(x, base, NewStableLaw(float64(1+c.taps%20)/10, 3))
		return x
	},
	"regularise": func(c *trial) []float64 {
		g, u := c.gainLayout(c.taps, false, false).NewGain(c.nodes-5, 0.9), c.rows(c.nodes)
		for n := range c.nodes - 5 {
			g.Restart(n, float64(n+1))
		}
		g.Update(&g.GainOutput, u, c.Scratch(c.taps), 0, g.Pad(c.nodes-5))
		g.Regularise(c.nodes-6, 0.3)
		g.Update(&g.GainOutput, u, c.Scratch(c.taps), 0, g.Pad(c.nodes-5))
		return g.G[:(c.nodes-5)*c.stride]
	},
	"keepSmallest": func(c *trial) []float64 {
		lists, x := c.sortedLists(c.taps), c.positive(8*c.nodes)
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

func (c *trial) runGain(isComplex bool) (all []float64) {
	if isComplex {
		c.taps += c.taps % 2
	}
	g, scratch := c.guardedGain(isComplex), c.Scratch(c.taps)
	for range 5 {
		g.Growth[c.rng.IntN(c.nodes)], g.Weight[c.rng.IntN(c.nodes)] = 1, 0.25
		g.Update(&g.GainOutput, c.rows(c.nodes), scratch, 0, c.nodes)
		all = slices.Concat(all, g.G, g.S, g.GG, g.UU)
	}
	return all
}

func (c *trial) guardedGain(isComplex bool) *Gain {
	g := c.gainLayout(c.taps, isComplex, c.alongRows).NewGain(c.nodes, 0.9)
	g.state, g.scale, g.G = c.values(len(g.state)), c.values(c.nodes), c.rows(c.nodes)
	g.S, g.GG, g.UU = c.values(c.nodes), c.values(c.nodes), c.values(c.nodes)
	for n := range c.nodes {
		g.Restart(n, float64(n+1)/4)
	}
	c.rng = rand.New(rand.NewPCG(4, uint64(c.taps))) // the layouts have drawn different amounts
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

func TestKernelsMatchPureGo(t *testing.T) {
	for _, set := range native() {
		checkAgainstPureGo(t, set, mostTaps)
		t.Logf("checked %s", set.Name)
	}
}

func checkAgainstPureGo(t *testing.T, set *Set, mostTaps int) {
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
}

// A fixed digest is how processors that no one machine has are held to the same bits.
func TestAssemblyKernelsAgreeToTheBit(t *testing.T) {
	for _, set := range native() {
		checkDigest(t, set)
	}
}

func checkDigest(t *testing.T, set *Set) {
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
	if got, want := digest.Sum64(), uint64(0xc6f7d6579c216648); got != want {
		t.Errorf("%s gives the digest %#x, want %#x", set.Name, got, want)
	}
}

func TestChooseNamesWhatIsAvailable(t *testing.T) {
	t.Setenv("RDRLS_KERNEL", "abacus")
	if _, err := Choose(); err == nil || !strings.Contains(err.Error(), "go, or unset") {
		t.Errorf("got %v", err)
	}
}

func TestExpMatchesTheLibrarys(t *testing.T) {
	for _, set := range Available() {
		checkExp(t, set)
	}
}

func checkExp(t *testing.T, set *Set) {
	x := []float64{0, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, -1e300, 1e300, -707, -707.1, 709.4, 709.8, 711}
	for v := -706.0; v < 709; v += 0.73 {
		x = append(x, v)
	}
	got := slices.Clone(x)
	set.Exp(got)
	for j, v := range x {
		want := math.Exp(v)
		if v < -707 {
			want = 0
		}
		// One unit in the last place of v moves the true value by more than this.
		if got[j] != want && !(math.IsNaN(v) && math.IsNaN(got[j])) && !(math.Abs(got[j]/want-1) <= 4e-16+1e-16*math.Abs(v)) {
			t.Errorf("%s: exp(%v) is %v, want %v", set.Name, v, got[j], want)
		}
	}
}

func TestLargestFindsTheFirstPlace(t *testing.T) {
	for _, set := range Available() {
		checkLargest(t, set)
	}
}

func checkLargest(t *testing.T, set *Set) {
	rng := rand.New(rand.NewPCG(1, 2))
	for taps := 1; taps <= 70; taps++ {
		stride := Stride(taps)
		rows, got, want := make([]float64, 15*stride), make([]float64, 15, 19), make([]float64, 15)
		for n := range want {
			sizes := make([]float64, taps)
			for j := range sizes {
				rows[n*stride+j] = float64(rng.IntN(41) - 20) // few values, so that there are ties
				sizes[j] = math.Abs(rows[n*stride+j])
			}
			want[n] = float64(slices.Index(sizes, slices.Max(sizes)))
		}
		if set.Largest(got, rows, stride); !slices.Equal(got, want) {
			t.Fatalf("%s with %d taps gives %v, want %v", set.Name, taps, got, want)
		}
	}
}
