package main

import (
	"math"
	"math/bits"
)

// The lane kernels, whose Go twins in the parent package define them. Each lane is a node.

// Registers with one meaning in all lane kernels.
const (
	node  reg = 11 // the offset of the first lane's node in a slice with one value for each
	spare reg = 12
)

// eachVector runs body on each wide vector of nodes, of which the named slice has at least one.
func (c *coder) eachVector(name string, body func()) {
	c.widen(true)
	c.set(node, 0)
	c.repeat(node, spare, 8*c.lanes(), func() {
		body()
		c.lengthInBytes(spare, name)
	})
}

// of is the current nodes' values in the named slice.
func (c *coder) of(name string) mem {
	c.arg(spare, name)
	return mem{base: spare, index: node}
}

// gainCoder writes the RLS step. The state starts with the pair (y, g) of each
// tap, and the scratch space holds the pair (u, new y), so one offset serves both.
type gainCoder struct {
	*coder
	vector, pair int // sizes in bytes
}

const state, scratch, regressors, gains, strideBytes, pairsBytes, matrix, tapA, tapB, row reg = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10

func gain(c *coder) {
	g := gainCoder{c, 8 * c.lanes(), 16 * c.lanes()}
	c.arg(state, "state")
	c.arg(scratch, "scratch")
	c.arg(regressors, "u")
	c.arg(gains, "gains")
	c.bytes(strideBytes, "stride")
	c.arg(pairsBytes, "stride")
	c.shift(pairsBytes, bits.TrailingZeros(uint(g.pair)))
	c.eachVector("scale", func() {
		g.eachTile(regressors, mem{scratch, tapB, 0}, func(inRows func(func(vec, mem)), inLanes func(func(vec, mem))) {
			inRows(c.load)
			c.transpose()
			inLanes(c.store)
		})
		c.address(matrix, mem{base: state, index: pairsBytes})
		c.set(tapA, 0)
		c.repeat(tapA, pairsBytes, 4*g.pair, g.fourRows)
		g.finish()
		g.eachTile(gains, mem{state, tapB, g.vector}, func(inRows func(func(vec, mem)), inLanes func(func(vec, mem))) {
			inLanes(c.load)
			c.transpose()
			inRows(c.store)
		})
		c.move(state, matrix)
	})
}

// eachTile visits the tiles of four nodes by four taps, and moves rows on past these nodes.
func (g gainCoder) eachTile(rows reg, lanes mem, tile func(inRows, inLanes func(access func(vec, mem)))) {
	g.widen(false)
	for group := range g.lanes() / 4 {
		g.set(tapB, 0)
		g.repeat(tapB, pairsBytes, 4*g.pair, func() {
			tile(func(access func(vec, mem)) {
				access(0, mem{base: rows})
				access(1, mem{base: rows, index: strideBytes})
				g.address(row, mem{base: rows, index: strideBytes})
				g.forward(row, strideBytes)
				access(2, mem{base: row})
				access(3, mem{base: row, index: strideBytes})
			}, func(access func(vec, mem)) {
				for j := range 4 {
					access(vec(j), lanes.plus(j*g.pair+group*quad))
				}
			})
			g.advance(rows, quad)
		})
		for range 3 {
			g.forward(rows, strideBytes)
		}
	}
	g.widen(true)
}

// fourRows finishes the last update of four rows of Q, and multiplies them by u.
func (g gainCoder) fourRows() {
	const oldG, u, y, oldY, uB, yB, q vec = 0, 4, 8, 12, 13, 14, 15 // the first three are four each
	for j := range vec(4) {
		g.load(oldG+j, mem{state, tapA, int(j)*g.pair + g.vector})
		g.load(u+j, mem{scratch, tapA, int(j) * g.pair})
		g.zero(y + j)
	}
	update := func(a vec, at int) {
		g.load(q, mem{base: matrix, offset: at * g.vector})
		g.do(subProduct, q, oldG+a, oldY)
		g.store(q, mem{base: matrix, offset: at * g.vector})
	}
	g.set(tapB, 0)
	g.while(tapB, tapA, g.pair, func() {
		g.load(oldY, mem{state, tapB, 0})
		g.load(uB, mem{scratch, tapB, 0})
		g.load(yB, mem{scratch, tapB, g.vector})
		for a := range vec(4) {
			update(a, int(a))
			g.do(addProduct, y+a, q, uB)
			g.do(addProduct, yB, q, u+a)
		}
		g.store(yB, mem{scratch, tapB, g.vector})
		g.advance(matrix, 4*g.vector)
	})
	for b := range vec(4) {
		g.load(oldY, mem{state, tapA, int(b) * g.pair})
		for a := b; a < 4; a++ {
			update(a, int(a*(a+1)/2+b))
			g.do(addProduct, y+a, q, u+b)
			if a != b {
				g.do(addProduct, y+b, q, u+a)
			}
		}
	}
	g.advance(matrix, 10*g.vector)
	for j := range vec(4) {
		g.store(y+j, mem{scratch, tapA, int(j)*g.pair + g.vector})
	}
}

// finish turns y into the gain, and leaves both for the next call.
func (g gainCoder) finish() {
	const uy, uu, gg, u, y, s, factor vec = 0, 4, 8, 12, 13, 14, 15 // the sums are four each, to overlap
	eachTap := func(tap func(j vec, offset int)) {
		g.set(tapB, 0)
		g.repeat(tapB, pairsBytes, 4*g.pair, func() {
			for j := range vec(4) {
				tap(j, int(j)*g.pair)
			}
		})
	}
	gather := func(sum vec) {
		g.do(add, sum, sum, sum+1)
		g.do(add, sum+2, sum+2, sum+3)
		g.do(add, sum, sum, sum+2)
	}
	for v := range vec(12) {
		g.zero(v)
	}
	eachTap(func(j vec, offset int) {
		g.load(u, mem{scratch, tapB, offset})
		g.load(y, mem{scratch, tapB, offset + g.vector})
		g.do(addProduct, uy+j, u, y)
		g.do(addProduct, uu+j, u, u)
	})
	gather(uy)
	gather(uu)
	g.store(uu, g.of("uu"))
	g.load(factor, g.of("scale"))
	g.splatArg(s, "lambda")
	g.do(addProduct, s, factor, uy)
	g.store(s, g.of("s"))
	g.load(u, g.of("growth"))
	g.do(mul, u, u, factor)
	g.store(u, g.of("scale"))
	g.do(div, factor, factor, s)
	eachTap(func(j vec, offset int) {
		g.load(y, mem{scratch, tapB, offset + g.vector})
		g.store(y, mem{state, tapB, offset})
		g.do(mul, y, y, factor)
		g.store(y, mem{state, tapB, offset + g.vector})
		g.do(addProduct, gg+j, y, y)
	})
	gather(gg)
	g.store(gg, g.of("gg"))
}

func limit(c *coder) {
	const e, gg, uu, xi, cut, a, b, zero, one, tiny, infinity vec = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
	c.widen(true)
	c.zero(zero)
	c.constant(one, 1, spare)
	c.constant(tiny, 1e-300, spare)
	c.constant(infinity, math.Inf(1), spare)
	aboveZero := func(to, from vec) { // |from| + tiny
		c.do(sub, to, zero, from)
		c.do(most, to, to, from)
		c.do(add, to, to, tiny)
	}
	c.eachVector("e", func() {
		c.load(e, c.of("e"))
		c.load(gg, c.of("gg"))
		c.load(uu, c.of("uu"))
		c.load(xi, c.of("xi"))
		c.do(add, a, gg, tiny)
		c.do(div, a, xi, a)
		c.sqrt(a, a)
		c.do(least, cut, a, e)
		c.do(sub, a, zero, a)
		c.do(most, cut, a, cut)
		c.store(cut, c.of("size"))

		aboveZero(a, cut)
		aboveZero(b, e)
		c.do(div, a, a, b)
		c.store(a, c.of("scale"))

		c.do(mul, gg, gg, cut)
		c.do(mul, gg, gg, cut)
		c.do(sub, gg, gg, xi)
		c.load(a, c.of("rate"))
		c.do(mul, gg, gg, a)
		c.do(add, gg, gg, xi)
		c.choose(a, zero, uu, gg, xi)
		c.store(a, c.of("zeta"))

		c.do(mul, e, e, e)
		c.do(div, e, e, uu)
		c.choose(a, zero, uu, e, infinity)
		c.store(a, c.of("ratio"))

		c.choose(a, zero, uu, one, zero)
		c.load(b, c.of("heard"))
		c.do(add, a, a, b)
		c.store(a, c.of("heard"))
	})
}

// Registers of the kernels on sorted lists.
const place, listStep, rank, depth reg = 1, 2, 3, 4

// downLists runs each on the places of the current nodes' lists from the given rank on.
func (c *coder) downLists(first int, each func(here, next mem)) {
	c.address(place, c.of("sorted"))
	c.bytes(listStep, "step")
	c.arg(depth, "depth")
	c.set(rank, first)
	c.repeat(rank, depth, 1, func() {
		each(mem{base: place}, mem{base: place, index: listStep})
		c.forward(place, listStep)
	})
}

// insert leaves the lesser of two values at a place, and carries the greater on.
func (c *coder) insert(carried, value, scratch vec, at mem) {
	c.do(least, scratch, value, carried)
	c.do(most, carried, value, carried)
	c.store(scratch, at)
}

func keepSmallest(c *coder) {
	const carried, value, lesser vec = 0, 1, 2
	c.eachVector("x", func() {
		c.load(carried, c.of("x"))
		c.downLists(0, func(here, _ mem) {
			c.load(value, here)
			c.insert(carried, value, lesser, here)
		})
	})
}

func slide(c *coder) {
	const carried, leaving, value, following, kept vec = 0, 1, 2, 3, 4
	c.eachVector("out", func() {
		c.load(carried, c.of("in"))
		c.load(leaving, c.of("out"))
		c.downLists(1, func(here, next mem) {
			c.load(value, here)
			c.load(following, next)
			c.choose(kept, value, leaving, value, following)
			c.insert(carried, kept, value, here)
		})
		c.store(carried, mem{base: place})
	})
}
