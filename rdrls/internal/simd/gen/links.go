package main

import "cmp"

// The row kernels that follow links.

// link and lastLink are offsets in from and weight.
const start, link, lastLink, neighbour, from, weight reg = 4, 5, 6, 7, 8, 9

// eachNode points start at each node's first link in turn. If body leaves a register free, end names it.
func (c *coder) eachNode(end reg, body func()) {
	findEnd := func(end reg) {
		c.arg(neighbour, "start")
		c.lengthInBytes(end, "start")
		c.address(end, mem{end, neighbour, -8})
	}
	c.arg(start, "start")
	c.arg(from, "from")
	c.arg(weight, "weight")
	c.linkAt(link, 0)
	if end != 0 {
		findEnd(end)
	}
	c.repeat(start, cmp.Or(end, lastLink), 8, func() {
		c.linkAt(lastLink, 8)
		if body(); end == 0 {
			findEnd(lastLink)
		}
	})
}

func (c *coder) linkAt(to reg, offset int) {
	c.loadInt(to, mem{base: start, offset: offset})
	c.shift(to, 3)
}

// eachLink loads the number of each neighbour in turn, and leaves link at the next node's first.
func (c *coder) eachLink(body func()) {
	c.repeat(link, lastLink, 8, func() {
		c.loadInt(neighbour, mem{base: from, index: link})
		body()
	})
}

// freeInShortRows is a register that only loops along a row use, or none if there are such loops.
func (c *coder) freeInShortRows() reg {
	if c.rowQuads == 0 {
		return 0
	}
	return longBytes
}

func combine(c *coder) { c.combine(func(int) {}) }

// combine calls then with the number of vectors, from vector 0 on, that hold a node's sums or some of them.
func (c *coder) combine(then func(vectors int)) {
	const out, rows reg = 10, 11
	c.arg(out, "out")
	c.arg(rows, "rows")
	c.eachNode(c.freeInShortRows(), func() {
		c.inChunks(true, func(places []rowPlace) {
			chunk := rows
			if c.rowQuads == 0 {
				chunk = 12
				c.address(chunk, places[0](rows))
				c.linkAt(link, 0)
			}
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
			then(len(places))
		})
		c.forward(out, rowBytes)
	})
}

func measuredCombine(c *coder) {
	const row reg = 12
	const aim, squares vec = 8, 12 // up to four each
	c.forShortRows(func() {
		c.arg(row, "aim")
		c.inChunks(true, func(places []rowPlace) {
			for j, at := range places {
				c.load(aim+vec(j), at(row))
				c.zero(squares + vec(j))
			}
		})
		c.combine(func(vectors int) {
			for j := range vec(vectors) {
				c.do(sub, j, j, aim+j)
				c.do(addProduct, squares+j, j, j)
			}
		})
		c.arg(row, "squares")
		c.inChunks(true, func(places []rowPlace) {
			for j, at := range places {
				c.store(squares+vec(j), at(row))
			}
		})
	})
}

func blend(c *coder) {
	const out, values, end reg = 10, 11, 12
	c.arg(out, "out")
	c.arg(values, "values")
	c.eachNode(end, func() {
		c.zero(0)
		c.eachLink(func() { c.addProductOfOne(0, mem{base: weight, index: link}, values, neighbour) })
		c.storeFirst(0, mem{base: out})
		c.advance(out, 8)
	})
}

func gradient(c *coder) {
	if c.rowQuads > 0 {
		shortGradient(c)
		return
	}
	const out, w, u reg = 10, 11, 12
	c.arg(out, "out")
	c.arg(w, "w")
	c.eachNode(0, func() {
		c.zero(0)
		c.alongRow(false, func(at rowPlace) { c.store(0, at(out)) })
		c.eachLink(func() {
			c.arg(u, "d")
			c.splatOneOf(3, u, neighbour)
			c.arg(u, "u")
			c.times(neighbour, rowBytes)
			c.forward(u, neighbour)
			c.sumProducts(0, u, w)
			c.weighError()
			c.addScaled(false, out, out, u)
		})
		c.forward(out, rowBytes)
		c.forward(w, rowBytes)
	})
}

// weighError turns the terms of u·w in vector 0, with d in vector 3, into the link's weight times d − u·w.
func (c *coder) weighError() {
	c.total(0, 1)
	c.do(sub, 0, 3, 0)
	c.splat(3, mem{base: weight, index: link})
	c.do(mul, 0, 0, 3)
}

// shortGradient keeps a node's w and its sum in vectors.
func shortGradient(c *coder) {
	const d, out, w, u reg = column, 10, 11, 12
	const sums, estimate vec = 4, 12 // up to four each
	size := quad
	if c.inEights() {
		size = 2 * quad
	}
	eachPart := func(part func(j vec, offset int)) {
		c.widen(c.inEights())
		for j := range c.rowQuads * quad / size {
			part(vec(j), j*size)
		}
	}
	for r, name := range []string{d: "d", out: "out", w: "w", u: "u"} {
		if name != "" {
			c.arg(reg(r), name)
		}
	}
	c.eachNode(longBytes, func() {
		eachPart(func(j vec, offset int) {
			c.zero(sums + j)
			c.load(estimate+j, mem{base: w, offset: offset})
		})
		c.eachLink(func() {
			c.splatOneOf(3, d, neighbour)
			c.times(neighbour, rowBytes)
			c.forward(neighbour, u)
			c.sumAlongRow(0, func(op operation, to vec, at rowPlace) {
				if place := at(neighbour); c.lanes() == 4 || c.inEights() {
					c.doWith(op, to, estimate+vec(place.offset/size), place, 9)
				} else {
					c.load(8, at(w))
					c.doWith(op, to, 8, place, 9)
				}
			})
			c.weighError()
			eachPart(func(j vec, offset int) { c.doWith(addProduct, sums+j, 0, mem{base: neighbour, offset: offset}, 1) })
		})
		eachPart(func(j vec, offset int) { c.store(sums+j, mem{base: out, offset: offset}) })
		c.forward(out, rowBytes)
		c.forward(w, rowBytes)
	})
}
