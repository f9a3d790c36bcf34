package main

import (
	"math"
	"slices"
)

// The kernels that work value by value, which the Go in the parent package defines, and the functions that they need.

// constants is the table that the kernel reads its numbers from.
var constants []float64

const constantsAt, valuesAt, basesAt, settingsAt reg = 1, 2, 3, 4

// A function works in place on one of the first vectors, and spoils these.
const powerOf, series, nextSeries, exponentOf, number vec = 8, 9, 10, 11, 12

// wholeNumbers is where the last bit of a value counts 1, so that adding to it rounds, and puts the result in the low bits.
const wholeNumbers, exponentBias = 0x1p52, 1023

func (c *coder) constant(to vec, value float64) vec {
	if !slices.Contains(constants, value) {
		constants = append(constants, value)
	}
	c.splat(to, mem{base: constantsAt, offset: 8 * slices.Index(constants, value)})
	return to
}

// polynomial returns a vector that holds the sum of coefficient(j)·x^j up to a degree.
func (c *coder) polynomial(x vec, degree int, coefficient func(j float64) float64) vec {
	sum, next := c.constant(series, coefficient(float64(degree))), nextSeries
	for j := degree - 1; j >= 0; j-- {
		c.do(addProduct, c.constant(next, coefficient(float64(j))), sum, x)
		sum, next = next, sum
	}
	return sum
}

func factorial(n float64) float64 {
	if n == 0 {
		return 1
	}
	return n * factorial(n-1)
}

// sinPi is for x from −1/2 to 1/2. Like the other series, its Taylor series is cut where it is exact to rounding.
func (c *coder) sinPi(x vec) {
	c.do(mul, x, x, c.constant(number, math.Pi))
	c.do(mul, powerOf, x, x)
	c.do(mul, x, x, c.polynomial(powerOf, 10, func(j float64) float64 { return math.Pow(-1, j) / factorial(2*j+1) }))
}

// log is for positive normal x. With 2^k the power of two nearest to x, it is k·ln 2 + 2·artanh((x − 2^k)/(x + 2^k)).
func (c *coder) log(x vec) {
	c.do(mul, exponentOf, x, c.constant(number, math.Sqrt2))
	c.shiftBits(exponentOf, exponentOf, -52)
	c.shiftBits(number, exponentOf, 52)
	c.do(add, powerOf, x, number)
	c.do(sub, x, x, number)
	c.do(div, x, x, powerOf)
	c.do(mul, powerOf, x, x)
	c.do(mul, x, x, c.polynomial(powerOf, 10, func(j float64) float64 { return 2 / (2*j + 1) }))
	c.do(orBits, exponentOf, exponentOf, c.constant(number, wholeNumbers))
	c.do(sub, exponentOf, exponentOf, c.constant(number, wholeNumbers+exponentBias))
	c.do(addProduct, x, exponentOf, c.constant(number, math.Ln2))
}

// exp is for x from −707 to 710. With k the whole number nearest to x/ln 2, it is 2^(k−1)·2·exp(x − k·ln 2).
func (c *coder) exp(x vec) {
	c.do(addProduct, c.constant(exponentOf, wholeNumbers+exponentBias-1), x, c.constant(number, math.Log2E))
	c.do(sub, powerOf, exponentOf, c.constant(number, wholeNumbers+exponentBias-1))
	c.do(subProduct, x, powerOf, c.constant(number, math.Ln2))
	c.shiftBits(exponentOf, exponentOf, 52)
	c.do(mul, x, exponentOf, c.polynomial(x, 13, func(j float64) float64 { return 2 / factorial(j) }))
}

// eachOf covers a slice with wide vectors, then narrow ones, then single values. work gets the load and store that fit, and the offset is column.
func (c *coder) eachOf(name string, work func(load, store func(vec, mem))) {
	const end reg = 7
	c.set(column, 0)
	for _, size := range slices.Compact([]int{8 * c.lanes(), quad, 8}) {
		c.widen(size > quad)
		c.lengthInBytes(end, name)
		c.roundDown(end, size)
		c.while(column, end, size, func() {
			if size == 8 {
				work(c.splat, c.storeFirst)
			} else {
				work(c.load, c.store)
			}
		})
	}
}

// pairwise writes a kernel in which work sets vector 0 to out, from a in vector 0 and b in vector 1.
func pairwise(work func(*coder)) func(*coder) {
	const out, a, b reg = 4, 5, 6
	return func(c *coder) {
		c.arg(out, "out")
		c.arg(a, "a")
		c.arg(b, "b")
		c.eachOf("out", func(load, store func(vec, mem)) {
			load(0, mem{base: a, index: column})
			load(1, mem{base: b, index: column})
			work(c)
			store(0, mem{base: out, index: column})
		})
	}
}

func exp(c *coder) {
	const x, power, lowest, zero, result vec = 0, 1, 2, 3, 4
	c.arg(constantsAt, "constants")
	c.arg(valuesAt, "x")
	c.eachOf("x", func(load, store func(vec, mem)) {
		load(x, mem{base: valuesAt, index: column})
		c.do(least, power, c.constant(number, 710), x) // a NaN comes through, as the second of the two
		c.do(most, power, c.constant(lowest, -707), power)
		c.exp(power)
		c.zero(zero)
		c.choose(result, x, lowest, zero, power)
		store(result, mem{base: valuesAt, index: column})
	})
}

// stable has a loop for each stage, so that the processor works on several vectors at once.
func stable(c *coder) {
	const x, base, size, secant, other vec = 0, 1, 2, 3, 4
	const alpha, gap, exponent, scale = 0, 8, 16, 24
	setting := func(offset int) vec {
		c.splat(number, mem{base: settingsAt, offset: offset})
		return number
	}
	stage := func(work func()) {
		c.eachVector("x", func() {
			c.load(x, mem{base: valuesAt, index: node})
			c.load(base, mem{base: basesAt, index: node})
			work()
			c.store(x, mem{base: valuesAt, index: node})
			c.store(base, mem{base: basesAt, index: node})
		})
	}
	c.arg(constantsAt, "constants")
	c.arg(valuesAt, "x")
	c.arg(basesAt, "base")
	c.arg(settingsAt, "settings")
	stage(func() { c.log(base) })
	stage(func() {
		c.do(mul, size, x, c.constant(number, -1))
		c.do(most, size, size, x)
		c.do(sub, secant, c.constant(number, 0.5), size)
		c.sinPi(secant)
		c.do(div, secant, c.constant(number, 1), secant)
		c.do(mul, other, size, setting(gap))
		c.do(sub, other, other, c.constant(number, 0.5)) // the sign cancels that of the logarithm
		c.sinPi(other)
		c.do(mul, other, other, secant)
		c.do(div, base, other, base)
		c.do(mul, x, x, setting(alpha))
		for bound, op := range []operation{most, least} { // sin πx = sin π(±1 − x)
			c.do(sub, other, c.constant(number, float64(2*bound-1)), x)
			c.do(op, x, x, other)
		}
		c.sinPi(x)
		c.do(mul, secant, secant, setting(scale))
		c.do(mul, x, x, secant)
	})
	stage(func() { c.log(base) })
	stage(func() {
		c.do(mul, base, base, setting(exponent))
		c.exp(base)
		c.do(mul, x, x, base)
	})
}
