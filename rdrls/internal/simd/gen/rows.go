package main

// The row kernels, which the Go in the parent package defines. A row is
// padded to four values only, and sums along it go in the same order on every machine.

// Registers with one meaning in all row kernels.
const (
	rowBytes  reg = 1
	longBytes reg = 2 // the part of a row that goes four vectors at a time
	column    reg = 3
)

// shortRow is the most narrow vectors in a row that is handled without a loop.
const shortRow = 4

// forShortRows writes a kernel once for each short length of row. What follows it is for the longer ones.
func (c *coder) forShortRows(write func()) {
	c.bytes(rowBytes, "stride")
	for c.rowQuads = 1; c.rowQuads <= shortRow; c.rowQuads++ {
		longer := c.newLabel("longer")
		c.set(column, c.rowQuads*quad)
		c.jumpIfLess(column, rowBytes, longer)
		write()
		c.end()
		c.widen(false)
		c.label(longer)
	}
	c.rowQuads = 0
}

// byRowLength writes a kernel once for each short length of row, and once for any length.
func byRowLength(write func(*coder)) func(*coder) {
	return func(c *coder) {
		c.forShortRows(func() { write(c) })
		c.move(longBytes, rowBytes)
		c.roundDown(longBytes, shortRow*quad)
		write(c)
	}
}

// rowPlace gives the address of a vector in the row that starts at a register.
type rowPlace func(row reg) mem

// inChunks covers a row, calling chunk with the places of up to four vectors at a time.
// With wide set they are as wide as fits, which suits work that adds nothing across lanes.
func (c *coder) inChunks(wide bool, chunk func(places []rowPlace)) {
	cover := func(quads int, index reg) {
		size := quad
		if wide && quads*quad%(8*c.lanes()) == 0 {
			c.widen(true)
			size = 8 * c.lanes()
		}
		var places []rowPlace
		for offset := 0; offset < quads*quad; offset += size {
			places = append(places, func(row reg) mem { return mem{row, index, offset} })
		}
		chunk(places)
		c.widen(false)
	}
	if c.rowQuads > 0 {
		cover(c.rowQuads, 0)
		return
	}
	c.set(column, 0)
	c.while(column, longBytes, shortRow*quad, func() { cover(shortRow, column) })
	c.while(column, rowBytes, quad, func() { cover(1, column) })
}

// alongRow calls each for every vector of a row.
func (c *coder) alongRow(wide bool, each func(at rowPlace)) {
	c.inChunks(wide, func(places []rowPlace) {
		for _, at := range places {
			each(at)
		}
	})
}

// inEights reports whether a row is short, and whole vectors of eight.
func (c *coder) inEights() bool { return c.lanes() == 8 && c.rowQuads > 0 && c.rowQuads%2 == 0 }

// sumAlongRow sets a vector, which stays wide if the row is in eights, to a sum of products. term adds each to a vector with op, which
// for a short row's first needs no zero to add to. Eight columns have sums of their own as far as the row allows. It uses vector 10.
func (c *coder) sumAlongRow(sum vec, term func(op operation, to vec, at rowPlace)) {
	const upper vec = 10
	sums, first := []vec{sum, upper}[:8/c.lanes()], mul
	cover := func(from, to int, index reg, size int, sums []vec) {
		for j := 0; from+j*size < to; j++ {
			op := addProduct
			if j < len(sums) {
				op = first
			}
			term(op, sums[j%len(sums)], func(row reg) mem { return mem{row, index, from + j*size} })
		}
	}
	eights := c.rowQuads / 2 * 2 * quad
	if c.rowQuads != 1 {
		if c.widen(true); c.rowQuads == 0 {
			for _, v := range sums {
				c.zero(v)
			}
			first = addProduct
			c.set(column, 0)
			c.while(column, longBytes, shortRow*quad, func() { cover(0, shortRow*quad, column, 8*c.lanes(), sums) })
		}
		if cover(0, eights, 0, 8*c.lanes(), sums); c.inEights() {
			return
		}
		if c.widen(false); len(sums) == 1 {
			c.fold(sum, upper)
		} else {
			c.do(add, sum, sum, upper)
		}
		first = addProduct
	}
	if cover(eights, c.rowQuads*quad, 0, quad, sums[:1]); c.rowQuads == 0 {
		c.while(column, rowBytes, quad, func() { cover(0, quad, column, quad, sums[:1]) })
	}
}

// sumProducts sets a vector to the sum of the products along two rows. It uses vectors 8 to 10.
func (c *coder) sumProducts(sum vec, a, b reg) {
	c.sumAlongRow(sum, func(op operation, to vec, at rowPlace) {
		c.load(8, at(a))
		c.doWith(op, to, 8, at(b), 9)
	})
}

// eachSum fills a slice with one sum along a row for each node. terms sets a vector to a node's terms and
// moves on to the next node. If from is a register, the sums are subtracted from the values that it points at.
// Nodes go four at a time while they last, because they then share the work across lanes.
func (c *coder) eachSum(name string, from reg, terms func(sum vec)) {
	const out, end, fours reg = 4, 5, 12
	finish := func(size int, load, store func(vec, mem)) {
		if c.widen(false); from != 0 {
			load(1, mem{base: from})
			c.do(sub, 0, 1, 0)
			c.advance(from, size)
		}
		store(0, mem{base: out})
	}
	c.arg(out, name)
	c.lengthInBytes(end, name)
	c.move(fours, end)
	c.roundDown(fours, quad)
	c.forward(end, out)
	c.forward(fours, out)
	c.while(out, fours, quad, func() {
		for sum := range vec(4) {
			terms(sum)
		}
		c.totals()
		finish(quad, c.load, c.store)
	})
	c.while(out, end, 8, func() {
		terms(0)
		c.total(0, 1)
		finish(8, c.splat, c.storeFirst)
	})
}

// addScaled sets the row to = from + vector 0 · direction.
func (c *coder) addScaled(wide bool, to, from, direction reg) {
	c.alongRow(wide, func(at rowPlace) {
		c.load(1, at(from))
		c.doWith(addProduct, 1, 0, at(direction), 2)
		c.store(1, at(to))
	})
}

// eachValue points at each value of a slice in turn.
func (c *coder) eachValue(name string, pointer, end reg, body func()) {
	c.arg(pointer, name)
	c.lengthInBytes(end, name)
	c.forward(end, pointer)
	c.while(pointer, end, 8, body)
}

func gather(c *coder) {
	const out, end, from, mask, step reg = 4, 5, 6, 7, 8
	c.arg(from, "from")
	c.arg(mask, "mask")
	c.bytes(step, "step")
	c.arg(out, "out")
	c.lengthInBytes(end, "out")
	c.forward(end, out)
	c.repeat(out, end, 0, func() {
		c.alongRow(true, func(at rowPlace) {
			c.load(0, at(from))
			c.doWith(mul, 0, 0, at(mask), 1)
			c.store(0, at(out))
		})
		c.forward(out, rowBytes)
		c.forward(from, step)
	})
}

func residuals(c *coder) {
	const d, u, w, wStep reg = 6, 7, 8, 9
	c.arg(d, "d")
	c.arg(u, "u")
	c.arg(w, "w")
	c.bytes(wStep, "wStep")
	c.eachSum("e", d, func(sum vec) {
		c.sumProducts(sum, u, w)
		c.forward(u, rowBytes)
		c.forward(w, wStep)
	})
}

func distances(c *coder) {
	const w, target, targetStep reg = 6, 7, 8
	c.bytes(targetStep, "targetStep")
	c.arg(w, "w")
	c.arg(target, "target")
	c.eachSum("out", 0, func(sum vec) {
		c.sumAlongRow(sum, func(op operation, to vec, at rowPlace) {
			c.load(8, at(w))
			c.doWith(sub, 8, 8, at(target), 9)
			c.do(op, to, 8, 8)
		})
		c.forward(w, rowBytes)
		c.forward(target, targetStep)
	})
}

func dots(c *coder) {
	const a, b reg = 6, 7
	c.arg(a, "a")
	c.arg(b, "b")
	c.eachSum("out", 0, func(sum vec) {
		c.sumProducts(sum, a, b)
		c.forward(a, rowBytes)
		c.forward(b, rowBytes)
	})
}

// largest puts four nodes in the lanes of a vector, so that the search needs no work across lanes.
func largest(c *coder) {
	const out, end, first reg = 4, 5, 6 // the four rows are at first and the next three
	const best, place, one, zero, negated, found vec = 8, 9, 10, 11, 12, 13
	c.arg(first, "rows")
	c.splatArg(one, "one")
	c.zero(zero)
	c.arg(out, "places")
	c.lengthInBytes(end, "places")
	c.forward(end, out)
	c.while(out, end, quad, func() {
		for j := range reg(3) {
			c.address(first+j+1, mem{base: first + j, index: rowBytes})
		}
		c.zero(best)
		c.zero(place)
		c.zero(found)
		c.alongRow(false, func(at rowPlace) {
			c.loadTransposed([4]mem{at(first), at(first + 1), at(first + 2), at(first + 3)})
			for tap := range vec(4) { // the place found goes back and forth between two vectors
				c.do(sub, negated, zero, tap)
				c.do(most, tap, tap, negated)
				c.choose(found+1-tap%2, best, tap, place, found+tap%2)
				c.do(most, best, best, tap)
				c.do(add, place, place, one)
			}
		})
		c.store(found, mem{base: out})
		c.address(first, mem{base: first + 3, index: rowBytes})
	})
}

// splatWide fills all of a vector, whatever width is then used.
func (c *coder) splatWide(to vec, from reg) {
	c.widen(true)
	c.splat(to, mem{base: from})
	c.widen(false)
}

func scale(c *coder) {
	const factor, end, rows reg = 4, 5, 6
	c.arg(rows, "rows")
	c.eachValue("factor", factor, end, func() {
		c.splatWide(0, factor)
		c.alongRow(true, func(at rowPlace) {
			c.doWith(mul, 1, 0, at(rows), 1)
			c.store(1, at(rows))
		})
		c.forward(rows, rowBytes)
	})
}

// Registers of the kernels on matrices.
const matrices, matrixRow, factors, tap, lastTap reg = 8, 9, 10, 11, 12

// downMatrix points matrixRow at each row of a node's matrix in turn, with that tap of factors in vector 4.
func (c *coder) downMatrix(each func()) {
	c.move(matrixRow, matrices)
	c.move(tap, factors)
	c.bytes(lastTap, "taps")
	c.forward(lastTap, factors)
	c.repeat(tap, lastTap, 8, func() {
		c.splat(4, mem{base: tap})
		each()
		c.forward(matrixRow, rowBytes)
	})
}

func outer(c *coder) {
	const keep, end reg = 4, 5
	c.arg(matrices, "matrices")
	c.arg(factors, "u")
	c.eachValue("keep", keep, end, func() {
		c.splatWide(5, keep)
		c.inChunks(true, func(places []rowPlace) {
			for j, at := range places {
				c.load(vec(j), at(factors))
			}
			c.downMatrix(func() {
				for j, at := range places {
					c.doWith(mul, 6, 5, at(matrixRow), 6)
					c.do(addProduct, 6, 4, vec(j))
					c.store(6, at(matrixRow))
				}
			})
		})
		c.move(matrices, matrixRow)
		c.forward(factors, rowBytes)
	})
}

func product(c *coder) {
	const out, end reg = 4, 5
	c.arg(matrices, "matrices")
	c.arg(factors, "x")
	c.arg(out, "out")
	c.lengthInBytes(end, "out")
	c.forward(end, out)
	c.repeat(out, end, 0, func() {
		c.inChunks(true, func(places []rowPlace) {
			for j := range places {
				c.zero(vec(j))
			}
			c.downMatrix(func() {
				for j, at := range places {
					c.doWith(addProduct, vec(j), 4, at(matrixRow), 5)
				}
			})
			for j, at := range places {
				c.store(vec(j), at(out))
			}
		})
		c.move(matrices, matrixRow)
		c.forward(factors, rowBytes)
		c.forward(out, rowBytes)
	})
}

// step writes the kernel that moves rows by a size, or with twoFactors by a size times a factor.
func step(twoFactors bool) func(*coder) {
	const size, end, to, from, direction, factor reg = 4, 5, 6, 7, 8, 9
	return byRowLength(func(c *coder) {
		c.arg(to, "to")
		c.arg(from, "from")
		if c.arg(direction, "direction"); twoFactors {
			c.arg(factor, "factor")
		}
		c.eachValue("size", size, end, func() {
			if c.splatWide(0, size); twoFactors {
				c.widen(true)
				c.splat(1, mem{base: factor})
				c.do(mul, 0, 0, 1)
				c.widen(false)
				c.advance(factor, 8)
			}
			c.addScaled(true, to, from, direction)
			for _, row := range []reg{to, from, direction} {
				c.forward(row, rowBytes)
			}
		})
	})
}
