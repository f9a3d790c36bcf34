package main

// The row kernels, which the Go in the parent package defines. A row is
// padded to four values only, and sums along it use narrow vectors on every machine.

// Registers with one meaning in all row kernels.
const (
	rowBytes  reg = 1
	longBytes reg = 2 // the part of a row that goes four vectors at a time
	column    reg = 3
)

// shortRow is the most narrow vectors in a row that is handled without a loop.
const shortRow = 4

// byRowLength writes a kernel once for each short length of row, and once for any length.
func byRowLength(write func(*coder)) func(*coder) {
	return func(c *coder) {
		c.bytes(rowBytes, "stride")
		for c.rowQuads = 1; c.rowQuads <= shortRow; c.rowQuads++ {
			longer := c.newLabel("longer")
			c.set(column, c.rowQuads*quad)
			c.jumpIfLess(column, rowBytes, longer)
			write(c)
			c.end()
			c.widen(false)
			c.label(longer)
		}
		c.rowQuads = 0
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

// addProducts adds the products along two rows to a vector. It uses vectors 8 and 9.
func (c *coder) addProducts(sum vec, a, b reg) {
	c.alongRow(false, func(at rowPlace) {
		c.load(8, at(a))
		c.doWith(addProduct, sum, 8, at(b), 9)
	})
}

// eachSum fills a slice with one sum along a row for each node. terms adds a node's terms to a vector and
// moves on to the next node. If from is a register, the sums are subtracted from the values that it points at.
// Nodes go four at a time while they last, because one transpose then does the work across lanes for all four.
func (c *coder) eachSum(name string, from reg, terms func(sum vec)) {
	const out, end, fours reg = 4, 5, 12
	finish := func(size int, load, store func(vec, mem)) {
		if from != 0 {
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
			c.zero(sum)
			terms(sum)
		}
		c.transpose()
		c.do(add, 0, 0, 1)
		c.do(add, 2, 2, 3)
		c.do(add, 0, 0, 2)
		finish(quad, c.load, c.store)
	})
	c.while(out, end, 8, func() {
		c.zero(0)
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
		c.addProducts(sum, u, w)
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
		c.alongRow(false, func(at rowPlace) {
			c.load(8, at(w))
			c.doWith(sub, 8, 8, at(target), 9)
			c.do(addProduct, sum, 8, 8)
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
		c.addProducts(sum, a, b)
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
			for j := range 4 {
				c.load(vec(j), at(first+reg(j)))
			}
			c.transpose()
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

func step(c *coder) {
	const size, end, to, from, direction reg = 4, 5, 6, 7, 8
	c.arg(to, "to")
	c.arg(from, "from")
	c.arg(direction, "direction")
	c.eachValue("size", size, end, func() {
		c.splatWide(0, size)
		c.addScaled(true, to, from, direction)
		for _, row := range []reg{to, from, direction} {
			c.forward(row, rowBytes)
		}
	})
}

// Registers of the kernels that follow links.
const (
	start, link, lastLink, neighbour, from, weight reg = 4, 5, 6, 7, 8, 9
)

// eachNode points start at each node's first link in turn.
func (c *coder) eachNode(body func()) {
	c.arg(start, "start")
	c.arg(from, "from")
	c.arg(weight, "weight")
	c.repeat(start, link, 8, func() {
		body()
		c.arg(neighbour, "start")
		c.lengthInBytes(link, "start")
		c.address(link, mem{link, neighbour, -8})
	})
}

// eachLink loads the number of each neighbour in turn. link is its offset in from and weight.
func (c *coder) eachLink(body func()) {
	c.loadInt(link, mem{base: start})
	c.loadInt(lastLink, mem{base: start, offset: 8})
	c.shift(link, 3)
	c.shift(lastLink, 3)
	c.repeat(link, lastLink, 8, func() {
		c.loadInt(neighbour, mem{base: from, index: link})
		body()
	})
}

func combine(c *coder) {
	const out, rows, chunk reg = 10, 11, 12
	c.arg(out, "out")
	c.arg(rows, "rows")
	c.eachNode(func() {
		c.inChunks(true, func(places []rowPlace) {
			c.address(chunk, places[0](rows))
			for j := range places {
				c.zero(vec(j))
			}
			c.eachLink(func() {
				c.times(neighbour, rowBytes)
				c.splat(4, mem{base: weight, index: link})
				for j, at := range places {
					c.doWith(addProduct, vec(j), 4, mem{chunk, neighbour, at(rows).offset}, 5)
				}
			})
			for j, at := range places {
				c.store(vec(j), at(out))
			}
		})
		c.forward(out, rowBytes)
	})
}

func blend(c *coder) {
	const out, values reg = 10, 11
	c.arg(out, "out")
	c.arg(values, "values")
	c.eachNode(func() {
		c.zero(0)
		c.eachLink(func() {
			c.shift(neighbour, 3)
			c.splat(1, mem{base: weight, index: link})
			c.splat(2, mem{base: values, index: neighbour})
			c.do(addProduct, 0, 1, 2)
		})
		c.storeFirst(0, mem{base: out})
		c.advance(out, 8)
	})
}

func gradient(c *coder) {
	const out, w, u reg = 10, 11, 12
	const sums vec = 4 // a short row's sum stays in registers from here on
	c.arg(out, "out")
	c.arg(w, "w")
	c.eachNode(func() {
		if c.rowQuads == 0 {
			c.zero(0)
			c.alongRow(false, func(at rowPlace) { c.store(0, at(out)) })
		}
		for j := range vec(c.rowQuads) {
			c.zero(sums + j)
		}
		c.eachLink(func() {
			c.arg(u, "d")
			c.move(column, neighbour)
			c.shift(column, 3)
			c.splat(3, mem{base: u, index: column})
			c.arg(u, "u")
			c.times(neighbour, rowBytes)
			c.forward(u, neighbour)
			c.zero(0)
			c.addProducts(0, u, w)
			c.total(0, 1)
			c.do(sub, 0, 3, 0)
			c.splat(3, mem{base: weight, index: link})
			c.do(mul, 0, 0, 3)
			if c.rowQuads == 0 {
				c.addScaled(false, out, out, u)
			}
			for j := range c.rowQuads {
				c.doWith(addProduct, sums+vec(j), 0, mem{base: u, offset: j * quad}, 1)
			}
		})
		for j := range c.rowQuads {
			c.store(sums+vec(j), mem{base: out, offset: j * quad})
		}
		c.forward(out, rowBytes)
		c.forward(w, rowBytes)
	})
}
