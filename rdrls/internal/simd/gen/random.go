package main

// The kernels for random numbers, which the Go in the parent package defines.

// Eight generators run side by side. In bytes, a word of all their states takes a line, and each one's values take ahead.
const line, ahead = 64, 8 * 128

// xoshiro takes four steps, and then turns those from lanes into rows.
func xoshiro(c *coder) {
	const out, end, words, steps reg = 1, 2, 3, 4
	const a, b, cc, d, x, t vec = 8, 9, 10, 11, 12, 13
	rotate := func(v vec, left int) {
		c.shiftBits(t, v, left-64)
		c.shiftBits(v, v, left)
		c.do(orBits, v, v, t)
	}
	c.arg(words, "state")
	c.arg(steps, "scratch")
	for first := 0; first < 8; first += c.lanes() {
		eachWord := func(access func(vec, mem)) {
			c.widen(true)
			for j := range 4 {
				access(a+vec(j), mem{base: words, offset: j*line + 8*first})
			}
		}
		eachWord(c.load)
		c.arg(out, "out")
		c.bytes(end, "count")
		c.forward(end, out)
		c.while(out, end, quad, func() {
			for step := range 4 {
				c.do(addBits, x, a, d)
				rotate(x, 23)
				c.do(addBits, x, x, a)
				c.store(x, mem{base: steps, offset: step * line})
				c.shiftBits(t, b, 17)
				for _, pair := range [][2]vec{{cc, a}, {d, b}, {b, cc}, {a, d}, {cc, t}} {
					c.do(xorBits, pair[0], pair[0], pair[1])
				}
				rotate(d, 45)
			}
			c.widen(false)
			for lane := 0; lane < c.lanes(); lane += 4 {
				var to, from [4]mem
				for j := range 4 {
					to[j], from[j] = mem{base: out, offset: (first + lane + j) * ahead}, mem{base: steps, offset: j*line + 8*lane}
				}
				c.transpose(to, from)
			}
		})
		eachWord(c.store)
	}
}

func ziggurat(c *coder) {
	const out, bits, edges, at reg = 4, 5, 6, 7
	const width, inner, x, t, found, one, deviation, doubts, flag, zero vec = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
	c.widen(true)
	c.arg(constantsAt, "constants")
	c.arg(out, "out")
	c.arg(bits, "bits")
	c.arg(edges, "edges")
	c.splatArg(deviation, "deviation")
	c.constant(one, 1)
	c.shiftBits(flag, one, -61) // the lowest bit alone
	c.shiftBits(flag, flag, 64-c.lanes())
	c.zero(zero)
	c.zero(doubts)
	c.eachVector("out", func() {
		c.loadPairs(width, inner, edges, mem{base: bits, index: node}, at)
		// The top 53 bits, as a signed fraction, are 1.f less 1 or 2.
		c.load(t, mem{base: bits, index: node})
		c.shiftBits(x, t, 1)
		c.shiftBits(x, x, -12)
		c.do(orBits, x, x, one)
		c.shiftBits(t, t, -63)
		c.shiftBits(t, t, 52)
		c.do(addBits, t, t, one)
		c.do(sub, x, x, t)
		c.do(mul, x, x, width)
		c.do(sub, t, zero, x)
		c.do(most, t, t, x)
		c.choose(found, t, inner, zero, flag)
		c.shiftBits(doubts, doubts, -c.lanes())
		c.do(orBits, doubts, doubts, found)
		c.do(mul, x, x, deviation)
		c.store(x, mem{base: out, index: node})
	})
	c.arg(at, "doubts")
	c.store(doubts, mem{base: at})
}
