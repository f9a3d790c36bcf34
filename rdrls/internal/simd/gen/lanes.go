package main

import (
	"math/bits"
)

// The lane kernels, which the Go in the parent package defines. Each lane is a node.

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

func newGainCoder(c *coder) gainCoder { return gainCoder{c, 8 * c.lanes(), 16 * c.lanes()} }

func complexGain(c *coder) { newGainCoder(c).write(gainCoder.complexRows) }

func (g gainCoder) realRows()    { g.repeat(tapA, pairsBytes, 4*g.pair, g.fourRows) }
func (g gainCoder) complexRows() { g.repeat(tapA, pairsBytes, 2*g.pair, g.complexRow) }

func (g gainCoder) start() {
	g.arg(state, "state")
	g.arg(scratch, "scratch")
	g.arg(regressors, "u")
	g.arg(gains, "gains")
}

// write puts the kernel around a pass over the matrix.
func (g gainCoder) write(pass func(gainCoder)) {
	c := g.coder
	g.start()
	c.bytes(strideBytes, "stride")
	c.arg(pairsBytes, "stride")
	c.shift(pairsBytes, bits.TrailingZeros(uint(g.pair)))
	c.eachVector("scale", func() {
		g.eachTile(regressors, mem{scratch, tapB, 0}, func(inRows, inLanes [4]mem) { c.transpose(inLanes, inRows) })
		c.address(matrix, mem{base: state, index: pairsBytes})
		c.set(tapA, 0)
		pass(g)
		g.findFactor(g.eachTap, func(tap int, index reg) vec {
			g.load(tapY, mem{scratch, index, tap*g.pair + g.vector})
			return tapY
		})
		g.findGain(g.eachTap, func(int) vec { return tapY })
		g.eachTile(gains, mem{state, tapB, g.vector}, c.transpose)
		c.move(state, matrix)
	})
}

func (c *coder) transpose(to, from [4]mem) {
	c.loadTransposed(from)
	for j, place := range to {
		c.store(vec(j), place)
	}
}

// eachTile visits the tiles of four nodes by four taps, and moves rows on past these nodes.
func (g gainCoder) eachTile(rows reg, lanes mem, tile func(inRows, inLanes [4]mem)) {
	g.widen(false)
	for group := range g.lanes() / 4 {
		g.set(tapB, 0)
		g.repeat(tapB, pairsBytes, 4*g.pair, func() {
			g.address(row, mem{base: rows, index: strideBytes})
			g.forward(row, strideBytes)
			first := lanes.plus(group * quad)
			tile([4]mem{{base: rows}, {base: rows, index: strideBytes}, {base: row}, {base: row, index: strideBytes}},
				[4]mem{first, first.plus(g.pair), first.plus(2 * g.pair), first.plus(3 * g.pair)})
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
	g.while(tapB, tapA, 4*g.pair, func() {
		for b := range 4 {
			g.load(oldY, mem{state, tapB, b * g.pair})
			g.load(uB, mem{scratch, tapB, b * g.pair})
			g.load(yB, mem{scratch, tapB, b*g.pair + g.vector})
			for a := range vec(4) {
				update(a, 4*b+int(a))
				g.do(addProduct, y+a, q, uB)
				g.do(addProduct, yB, q, u+a)
			}
			g.store(yB, mem{scratch, tapB, b*g.pair + g.vector})
		}
		g.advance(matrix, 16*g.vector)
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

// complexRow is fourRows for one row of a Hermitian Q. Each complex value takes two registers.
func (g gainCoder) complexRow() {
	const oldG, u, y, cross, oldY, uB, yB, q vec = 0, 2, 4, 6, 8, 10, 12, 14 // cross halves y's chains of sums
	both := func(access func(vec, mem), v vec, at mem, apart int) {
		access(v, at)
		access(v+1, at.plus(apart))
	}
	both(g.load, oldG, mem{state, tapA, g.vector}, g.pair)
	both(g.load, u, mem{scratch, tapA, 0}, g.pair)
	for j := range vec(4) {
		g.zero(y + j)
	}
	g.set(tapB, 0)
	g.while(tapB, tapA, 2*g.pair, func() {
		both(g.load, oldY, mem{state, tapB, 0}, g.pair)
		both(g.load, q, mem{base: matrix}, g.vector)
		g.do(subProduct, q, oldG, oldY)
		g.do(subProduct, q+1, oldG+1, oldY)
		g.do(subProduct, q, oldG+1, oldY+1)
		g.do(addProduct, q+1, oldG, oldY+1)
		both(g.store, q, mem{base: matrix}, g.vector)
		both(g.load, uB, mem{scratch, tapB, 0}, g.pair)
		g.do(addProduct, y, q, uB)
		g.do(addProduct, y+1, q, uB+1)
		g.do(subProduct, cross, q+1, uB+1)
		g.do(addProduct, cross+1, q+1, uB)
		both(g.load, yB, mem{scratch, tapB, g.vector}, g.pair)
		g.do(addProduct, yB, q, u)
		g.do(addProduct, yB+1, q, u+1)
		g.do(addProduct, yB, q+1, u+1)
		g.do(subProduct, yB+1, q+1, u)
		both(g.store, yB, mem{scratch, tapB, g.vector}, g.pair)
		g.advance(matrix, g.pair)
	})
	both(g.load, oldY, mem{state, tapA, 0}, g.pair)
	g.load(q, mem{base: matrix})
	g.do(subProduct, q, oldG, oldY)
	g.do(subProduct, q, oldG+1, oldY+1)
	g.store(q, mem{base: matrix})
	g.advance(matrix, g.vector)
	for j := range vec(2) {
		g.do(addProduct, y+j, q, u+j)
		g.do(add, y+j, y+j, cross+j)
	}
	both(g.store, y, mem{scratch, tapA, g.vector}, g.pair)
}

// eachTap loops over the pairs, four at a time. A tap's place is its number times a pair's size, plus the index.
func (g gainCoder) eachTap(each func(tap int, index reg)) {
	g.set(tapB, 0)
	g.repeat(tapB, pairsBytes, 4*g.pair, func() {
		for tap := range 4 {
			each(tap, tapB)
		}
	})
}

// The vectors that finish an update. The sums are four each, to overlap.
const sumsUY, sumsUU, sumsGG, tapU, tapY, divisor, gainFactor vec = 0, 4, 8, 12, 13, 14, 15

// tapLoop visits the taps, as eachTap does.
type tapLoop func(each func(tap int, index reg))

func (g gainCoder) zeroSums(first vec) {
	for j := range vec(4) {
		g.zero(first + j)
	}
}

func (g gainCoder) addSums(first vec) {
	g.do(add, first, first, first+1)
	g.do(add, first+2, first+2, first+3)
	g.do(add, first, first, first+2)
}

// findFactor leaves y for the next call, and sets gainFactor to what turns it into g. yOf returns a vector that holds a tap's y.
func (g gainCoder) findFactor(eachTap tapLoop, yOf func(tap int, index reg) vec) {
	g.zeroSums(sumsUY)
	g.zeroSums(sumsUU)
	eachTap(func(tap int, index reg) {
		g.load(tapU, mem{scratch, index, tap * g.pair})
		y := yOf(tap, index)
		g.store(y, mem{state, index, tap * g.pair})
		g.do(addProduct, sumsUY+vec(tap%4), tapU, y)
		g.do(addProduct, sumsUU+vec(tap%4), tapU, tapU)
	})
	g.addSums(sumsUY)
	g.addSums(sumsUU)
	g.store(sumsUU, g.of("uu"))
	g.load(gainFactor, g.of("scale"))
	g.doWith(mul, tapU, gainFactor, g.of("growth"), tapU)
	g.store(tapU, g.of("scale"))
	g.doWith(mul, gainFactor, gainFactor, g.of("weight"), tapU)
	g.splatArg(divisor, "lambda")
	g.do(addProduct, divisor, gainFactor, sumsUY)
	g.store(divisor, g.of("s"))
	g.do(div, gainFactor, gainFactor, divisor)
}

// findGain leaves g for the next call, and in the vector that gOf names for each tap.
func (g gainCoder) findGain(eachTap tapLoop, gOf func(tap int) vec) {
	g.zeroSums(sumsGG)
	eachTap(func(tap int, index reg) {
		gain := gOf(tap)
		g.doWith(mul, gain, gainFactor, mem{state, index, tap * g.pair}, gain)
		g.store(gain, mem{state, index, tap*g.pair + g.vector})
		g.do(addProduct, sumsGG+vec(tap%4), gain, gain)
	})
	g.addSums(sumsGG)
	g.store(sumsGG, g.of("gg"))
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

// keepSmallest carries four values down a list at once, which saves loads and stores and overlaps their waits.
func keepSmallest(c *coder) {
	const carried, value vec = 0, 4 // carried is four, and the value goes back and forth between two
	c.eachVector("x", func() {
		c.address(place, c.of("x"))
		c.bytes(listStep, "step")
		for j := range vec(4) {
			c.load(carried+j, mem{base: place})
			c.forward(place, listStep)
		}
		c.downLists(0, func(here, _ mem) {
			c.load(value, here)
			for j := range vec(4) {
				c.do(least, value+1-j%2, value+j%2, carried+j)
				c.do(most, carried+j, value+j%2, carried+j)
			}
			c.store(value, here)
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
			c.do(least, value, kept, carried)
			c.do(most, carried, kept, carried)
			c.store(value, here)
		})
		c.store(carried, mem{base: place})
	})
}
