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

func combine(c *coder) {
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
		})
		c.forward(out, rowBytes)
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
	const out, w, u reg = 10, 11, 12
	const sums vec = 4 // a short row's sum stays in registers from here on
	c.arg(out, "out")
	c.arg(w, "w")
	c.eachNode(c.freeInShortRows(), func() {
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
			c.sumProducts(0, u, w)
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
