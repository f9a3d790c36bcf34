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

// dot sets every lane of vector 0 to the product of two rows. It uses vectors 1 and 2.
func (c *coder) dot(a, b reg) {
	c.zero(0)
	c.alongRow(false, func(at rowPlace) {
		c.load(1, at(a))
		c.load(2, at(b))
		c.do(addProduct, 0, 1, 2)
	})
	c.total(0, 1)
}

// addScaled sets the row to = from + vector 0 · direction.
func (c *coder) addScaled(wide bool, to, from, direction reg) {
	c.alongRow(wide, func(at rowPlace) {
		c.load(1, at(from))
		c.load(2, at(direction))
		c.do(addProduct, 1, 0, 2)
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
			c.load(1, at(mask))
			c.do(mul, 0, 0, 1)
			c.store(0, at(out))
		})
		c.forward(out, rowBytes)
		c.forward(from, step)
	})
}

func residuals(c *coder) {
	const e, end, d, u, w, wStep reg = 4, 5, 6, 7, 8, 9
	c.arg(d, "d")
	c.arg(u, "u")
	c.arg(w, "w")
	c.bytes(wStep, "wStep")
	c.eachValue("e", e, end, func() {
		c.dot(u, w)
		c.splat(1, mem{base: d})
		c.do(sub, 0, 1, 0)
		c.storeFirst(0, mem{base: e})
		c.advance(d, 8)
		c.forward(u, rowBytes)
		c.forward(w, wStep)
	})
}

func distances(c *coder) {
	const out, end, w, target, targetStep reg = 4, 5, 6, 7, 8
	c.bytes(targetStep, "targetStep")
	c.arg(w, "w")
	c.arg(target, "target")
	c.eachValue("out", out, end, func() {
		c.zero(0)
		c.alongRow(false, func(at rowPlace) {
			c.load(1, at(w))
			c.load(2, at(target))
			c.do(sub, 1, 1, 2)
			c.do(addProduct, 0, 1, 1)
		})
		c.total(0, 1)
		c.storeFirst(0, mem{base: out})
		c.forward(w, rowBytes)
		c.forward(target, targetStep)
	})
}

func dots(c *coder) {
	const out, end, a, b reg = 4, 5, 6, 7
	c.arg(a, "a")
	c.arg(b, "b")
	c.eachValue("out", out, end, func() {
		c.dot(a, b)
		c.storeFirst(0, mem{base: out})
		c.forward(a, rowBytes)
		c.forward(b, rowBytes)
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
			c.load(1, at(rows))
			c.do(mul, 1, 1, 0)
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
					c.load(6, at(matrixRow))
					c.do(mul, 6, 6, 5)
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
					c.load(5, at(matrixRow))
					c.do(addProduct, vec(j), 4, 5)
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
					c.load(5, mem{chunk, neighbour, at(rows).offset})
					c.do(addProduct, vec(j), 4, 5)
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
			c.dot(u, w)
			c.do(sub, 0, 3, 0)
			c.splat(3, mem{base: weight, index: link})
			c.do(mul, 0, 0, 3)
			if c.rowQuads == 0 {
				c.addScaled(false, out, out, u)
			}
			for j := range c.rowQuads {
				c.load(1, mem{base: u, offset: j * quad})
				c.do(addProduct, sums+vec(j), 0, 1)
			}
		})
		for j := range c.rowQuads {
			c.store(sums+vec(j), mem{base: out, offset: j * quad})
		}
		c.forward(out, rowBytes)
		c.forward(w, rowBytes)
	})
}
