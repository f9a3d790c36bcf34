package main

// The row kernels, whose Go twins in the parent package define them. They use
// narrow vectors on every machine, since a row is padded to four values only.

// Registers with one meaning in all row kernels.
const (
	rowBytes  reg = 1
	longBytes reg = 2 // the part of a row that goes four vectors at a time
	column    reg = 3
)

func (c *coder) measureRow() {
	c.bytes(rowBytes, "stride")
	c.move(longBytes, rowBytes)
	c.roundDown(longBytes, 4*quad)
}

// inChunks covers a row, calling chunk with the number of vectors to handle at column.
func (c *coder) inChunks(chunk func(vectors int)) {
	c.set(column, 0)
	c.while(column, longBytes, 4*quad, func() { chunk(4) })
	c.while(column, rowBytes, quad, func() { chunk(1) })
}

// alongRow calls each for every vector of a row. at gives its address in the row that starts at a register.
func (c *coder) alongRow(each func(at func(row reg) mem)) {
	c.inChunks(func(vectors int) {
		for j := range vectors {
			each(func(row reg) mem { return mem{row, column, j * quad} })
		}
	})
}

// dot sets every lane of vector 0 to the product of two rows. It uses vectors 1 and 2.
func (c *coder) dot(a, b reg) {
	c.zero(0)
	c.alongRow(func(at func(reg) mem) {
		c.load(1, at(a))
		c.load(2, at(b))
		c.do(addProduct, 0, 1, 2)
	})
	c.total(0, 1)
}

// addScaled sets the row to = from + vector 0 · direction.
func (c *coder) addScaled(to, from, direction reg) {
	c.alongRow(func(at func(reg) mem) {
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
	c.measureRow()
	c.arg(from, "from")
	c.arg(mask, "mask")
	c.bytes(step, "step")
	c.arg(out, "out")
	c.lengthInBytes(end, "out")
	c.forward(end, out)
	c.repeat(out, end, 0, func() {
		c.alongRow(func(at func(reg) mem) {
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
	c.measureRow()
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
	const out, end, w, target reg = 4, 5, 6, 7
	c.measureRow()
	c.arg(w, "w")
	c.arg(target, "target")
	c.eachValue("out", out, end, func() {
		c.zero(0)
		c.alongRow(func(at func(reg) mem) {
			c.load(1, at(w))
			c.load(2, at(target))
			c.do(sub, 1, 1, 2)
			c.do(addProduct, 0, 1, 1)
		})
		c.total(0, 1)
		c.storeFirst(0, mem{base: out})
		c.forward(w, rowBytes)
	})
}

func step(c *coder) {
	const size, end, to, from, direction reg = 4, 5, 6, 7, 8
	c.measureRow()
	c.arg(to, "to")
	c.arg(from, "from")
	c.arg(direction, "direction")
	c.eachValue("size", size, end, func() {
		c.splat(0, mem{base: size})
		c.addScaled(to, from, direction)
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
	c.measureRow()
	c.arg(out, "out")
	c.arg(rows, "rows")
	c.eachNode(func() {
		c.inChunks(func(vectors int) {
			c.address(chunk, mem{base: rows, index: column})
			for j := range vec(vectors) {
				c.zero(j)
			}
			c.eachLink(func() {
				c.times(neighbour, rowBytes)
				c.splat(4, mem{base: weight, index: link})
				for j := range vectors {
					c.load(5, mem{chunk, neighbour, j * quad})
					c.do(addProduct, vec(j), 4, 5)
				}
			})
			for j := range vectors {
				c.store(vec(j), mem{out, column, j * quad})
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
	c.measureRow()
	c.arg(out, "out")
	c.arg(w, "w")
	c.eachNode(func() {
		c.zero(0)
		c.alongRow(func(at func(reg) mem) { c.store(0, at(out)) })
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
			c.addScaled(out, out, u)
		})
		c.forward(out, rowBytes)
		c.forward(w, rowBytes)
	})
}
