package main

// A machine with 32 vectors of eight keeps all of a short filter's y in them. The sums go in the order of fourRows.

// shuffler is what only such a machine has. A vector is four pairs of values.
type shuffler interface {
	// loadHalves gives each half of a vector an address of its own.
	loadHalves(to vec, low, high mem)
	// interleave sets each pair to the values at one place, 0 or 1, in that pair of a and of b.
	interleave(to, a, b vec, place int)
	// pickPairs takes two pairs of a, and then two of b.
	pickPairs(to, a, b vec, pairs [4]int)
}

var evenPairs, oddPairs = [4]int{0, 2, 0, 2}, [4]int{1, 3, 1, 3}

// shortGain writes gain's work for one length of row, with no loop but that over the nodes.
type shortGain struct {
	gainCoder
	shuffler
	taps int
}

// newY is the first of the vectors that hold y, one for each tap.
const newY vec = 16

func realGain(c *coder) {
	if c.lanes() == 8 {
		c.forShortRows(func() { shortGain{newGainCoder(c), c.machine.(shuffler), 4 * c.rowQuads}.write() })
	}
	newGainCoder(c).write(gainCoder.realRows)
}

// write has a second loop for what needs the division, so that the next nodes need not wait for it.
func (g shortGain) write() {
	size, inY := g.taps*g.pair+g.taps*(g.taps+1)/2*g.vector, func(tap int) vec { return newY + vec(tap) }
	g.start()
	g.eachVector("scale", func() {
		for top := 0; top < g.taps; top += 4 {
			g.fourRows(top)
		}
		g.findFactor(g.eachTap, func(tap int, _ reg) vec { return inY(tap) })
		g.store(gainFactor, g.of("gg"))
		g.advance(state, size)
		g.advance(regressors, g.taps*g.vector)
	})
	g.arg(state, "state")
	g.eachVector("scale", func() {
		g.load(gainFactor, g.of("gg"))
		g.findGain(g.eachTap, inY)
		for top := 0; top < g.taps; top += 8 {
			g.storeRows(top)
		}
		g.advance(state, size)
		g.advance(gains, g.taps*g.vector)
	})
}

func (g shortGain) eachTap(each func(tap int, index reg)) {
	for tap := range g.taps {
		each(tap, 0)
	}
}

// inRow is the place of a tap in the row of one of the eight nodes.
func (g shortGain) inRow(rows reg, node, tap int) mem {
	return mem{base: rows, offset: 8 * (node*g.taps + tap)}
}

// loadColumns sets the vectors 0 to 3 to four taps of u, with 4 to 7 as scratch.
func (g shortGain) loadColumns(top int) {
	for j, node := range []int{0, 1, 4, 5} {
		g.loadHalves(vec(j), g.inRow(regressors, node, top), g.inRow(regressors, node+2, top))
	}
	for j := range vec(4) {
		g.interleave(4+j, j&2, j&2+1, int(j&1))
	}
	for j := range vec(2) {
		g.pickPairs(j, 4+j, 6+j, evenPairs)
		g.pickPairs(j+2, 4+j, 6+j, oddPairs)
	}
}

// storeRows is the reverse of loadColumns, for eight taps of the gain, or the four that are left.
func (g shortGain) storeRows(top int) {
	taps := min(8, g.taps-top)
	for odd := range 2 {
		for j := range vec(4) {
			first := newY + vec(top+2*int(j)%taps)
			g.interleave(j, first, first+1, odd)
		}
		for half, pairs := range [][4]int{evenPairs, oddPairs} {
			g.pickPairs(4, 0, 1, pairs)
			g.pickPairs(5, 2, 3, pairs)
			for far, pairs := range [][4]int{evenPairs, oddPairs} {
				g.pickPairs(6, 4, 5, pairs)
				g.widen(taps == 8)
				g.store(6, g.inRow(gains, 4*far+2*half+odd, top))
				g.widen(true)
			}
		}
	}
}

func (g shortGain) fourRows(top int) {
	const u, oldG, oldY, uB, q vec = 0, 8, 12, 13, 14 // the first two are four each
	g.loadColumns(top)
	for j := range 4 {
		g.store(u+vec(j), mem{base: scratch, offset: (top + j) * g.pair})
		g.load(oldG+vec(j), mem{base: state, offset: (top+j)*g.pair + g.vector})
	}
	for b := range top + 4 {
		g.load(oldY, mem{base: state, offset: b * g.pair})
		column := u + vec(b-top)
		if b < top {
			column = uB
			g.load(uB, mem{base: scratch, offset: b * g.pair})
		}
		for a := max(0, b-top); a < 4; a++ {
			place := top*(top+1)/2 + 4*b + a
			if b >= top {
				place = top*(top+1)/2 + 4*top + a*(a+1)/2 + b - top
			}
			element, op := mem{base: state, offset: g.taps*g.pair + place*g.vector}, addProduct
			if b == 0 {
				op = mul
			}
			g.load(q, element)
			g.do(subProduct, q, oldG+vec(a), oldY)
			g.store(q, element)
			if g.do(op, newY+vec(top+a), q, column); top+a != b {
				g.do(addProduct, newY+vec(b), q, u+vec(a))
			}
		}
	}
}
