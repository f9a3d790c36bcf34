// Command gen writes the assembly kernels. Each is described once, for an
// abstract vector machine, which amd64.go and arm64.go translate. All machines
// do the same arithmetic in the same order, so their results agree to the bit.
package main

import (
	"errors"
	"fmt"
	"go/format"
	"log"
	"os"
	"path/filepath"
	"strings"
)

type (
	reg int // one of 12 integer registers; 0 means none
	vec int // one of 16 vector registers, or of 32 if they are wide vectors of eight
)

// mem is the address base + index + offset, in bytes.
type mem struct {
	base, index reg
	offset      int
}

func (m mem) plus(bytes int) mem { return mem{m.base, m.index, m.offset + bytes} }

type operation int

const (
	add operation = iota
	sub
	mul
	div
	least
	most
	orBits
	xorBits
	addBits    // as integers
	addProduct // to += a·b, rounded once
	subProduct // to −= a·b, rounded once
)

// quad is the size in bytes of a narrow vector, which holds four values on every machine.
const quad = 32

type machine interface {
	// suffix ends the names of this machine's functions.
	suffix() string
	// lanes is the number of values in a wide vector.
	lanes() int
	// widen chooses between wide and narrow vectors for what follows. A function starts narrow.
	widen(wide bool)

	begin(name string, params []param)
	end()
	label(name string)
	jumpIfLess(a, b reg, label string)
	jumpUnlessLess(a, b reg, label string)

	// arg loads an int parameter or a slice's address, and length a slice's length.
	arg(to reg, name string)
	length(to reg, name string)
	loadInt(to reg, from mem)
	set(to reg, value int)
	// address sets to = base + index + offset.
	address(to reg, from mem)
	times(to, by reg)
	shift(to reg, leftBits int)
	// roundDown clears the bits below a power of two.
	roundDown(to reg, multiple int)

	load(to vec, from mem)
	store(from vec, to mem)
	// splat, splatOneOf and splatArg put one value in every lane.
	splat(to vec, from mem)
	splatOneOf(to vec, values, at reg)
	splatArg(to vec, name string)
	zero(to vec)
	storeFirst(from vec, to mem)
	do(op operation, to, a, b vec)
	// doWith is do with b in memory. It may spoil the scratch vector.
	doWith(op operation, to, a vec, b mem, scratch vec)
	// choose sets to = a < b ? yes : no. to must differ from the others.
	choose(to, a, b, yes, no vec)
	// shiftBits shifts each lane's bits to the left, or to the right by a negative count.
	shiftBits(to, from vec, left int)
	// fold adds the upper half of a wide vector of eight to its lower half.
	fold(v, scratch vec)
	// total sets every lane of v to (v0+v1) + (v2+v3). It folds a wide one first, as totals does.
	total(v, scratch vec)
	// totals sets the first four lanes of vector 0 to the totals of the vectors 0 to 3, with 4 to 7 as scratch.
	totals()
	// loadTransposed sets the narrow vectors 0 to 3 to the columns of four rows, with 4 to 7 as scratch.
	loadTransposed(rows [4]mem)
	// loadPairs sets each lane of first to table[j] and of second to table[j+1], where j is the low byte of that lane's word. It spoils at and vector 15.
	loadPairs(first, second vec, table reg, words mem, at reg)
	// addProductOfOne adds a[0]·b[at] to a vector's first lane, and may spoil its others and the vectors 1 and 2.
	addProductOfOne(to vec, a mem, b, at reg)
}

type param struct{ name, kind string }

// parameters reads a Go parameter list such as "a, b []float64, n int".
func parameters(list string) []param {
	fields := strings.Split(list, ", ")
	params, kind := make([]param, len(fields)), ""
	for j := len(fields) - 1; j >= 0; j-- {
		name, own, typed := strings.Cut(fields[j], " ")
		if typed {
			kind = own
		}
		params[j] = param{name, kind}
	}
	return params
}

// coder adds loops to a machine.
type coder struct {
	machine
	labels int
	// rowQuads is the length of a row in narrow vectors, or 0 if it is known only at run time.
	rowQuads int
}

func (c *coder) newLabel(kind string) string {
	c.labels++
	return fmt.Sprint(kind, c.labels)
}

// repeat runs body, then adds step to i, while i < limit. It runs at least once.
func (c *coder) repeat(i, limit reg, step int, body func()) {
	top := c.newLabel("loop")
	c.label(top)
	body()
	c.advance(i, step)
	c.jumpIfLess(i, limit, top)
}

// while is repeat that may not run at all.
func (c *coder) while(i, limit reg, step int, body func()) {
	done := c.newLabel("done")
	c.jumpUnlessLess(i, limit, done)
	c.repeat(i, limit, step, body)
	c.label(done)
}

func (c *coder) advance(r reg, bytes int) { c.address(r, mem{base: r, offset: bytes}) }
func (c *coder) forward(r, by reg)        { c.address(r, mem{base: r, index: by}) }
func (c *coder) move(to, from reg)        { c.address(to, mem{base: from}) }

// bytes loads an int parameter that counts values, as a number of bytes.
func (c *coder) bytes(to reg, name string) {
	c.arg(to, name)
	c.shift(to, 3)
}

// lengthInBytes loads a slice's size.
func (c *coder) lengthInBytes(to reg, name string) {
	c.length(to, name)
	c.shift(to, 3)
}

const gainParams = "state, scratch, u, gains, scale, growth, weight, s, gg, uu []float64, lambda float64, stride int"

const triangleParams = "tiles, oldY, oldG, u, y, sums, masks []float64, width int"

var kernels = []struct {
	name, params string
	write        func(*coder)
}{
	{"gather", "out, from, mask []float64, stride, step int", byRowLength(gather)},
	{"blend", "out, values []float64, start, from []int, weight []float64", blend},
	{"residuals", "e, d, u, w []float64, stride, wStep int", byRowLength(residuals)},
	{"distances", "out, w, target []float64, stride, targetStep int", byRowLength(distances)},
	{"dots", "out, a, b []float64, stride int", byRowLength(dots)},
	{"largest", "places, rows []float64, one float64, stride int", byRowLength(largest)},
	{"scale", "rows, factor []float64, stride int", byRowLength(scale)},
	{"outer", "matrices, u, keep []float64, taps, stride int", byRowLength(outer)},
	{"product", "out, matrices, x []float64, taps, stride int", byRowLength(product)},
	{"multiply", "out, a, b []float64", pairwise(func(c *coder) { c.do(mul, 0, 0, 1) })},
	{"squaredGaps", "out, a, b []float64", pairwise(func(c *coder) { c.do(sub, 0, 0, 1); c.do(mul, 0, 0, 0) })},
	{"exp", "x, constants []float64", exp},
	{"step", "to, from, direction, size []float64, stride int", step(false)},
	{"scaledStep", "to, from, direction, size, factor []float64, stride int", step(true)},
	{"combine", "out, rows []float64, start, from []int, weight []float64, stride int", byRowLength(combine)},
	{"measuredCombine", "out, rows, aim, squares []float64, start, from []int, weight []float64, stride int", measuredCombine},
	{"gradient", "out, w, u, d []float64, start, from []int, weight []float64, stride int", byRowLength(gradient)},
	{"gain", gainParams, realGain},
	{"complexGain", gainParams, complexGain},
	{"triangle", triangleParams, triangle(false)},
	{"complexTriangle", triangleParams, triangle(true)},
	{"stable", "x, base, settings, constants []float64", stable},
	{"xoshiro", "out, state, scratch []uint64, count int", xoshiro},
	{"ziggurat", "out, edges, constants []float64, bits, doubts []uint64, deviation float64", ziggurat},
	{"keepSmallest", "sorted, x []float64, depth, step int", keepSmallest},
	{"slide", "sorted, out, in []float64, depth, step int", slide},
}

const header = "// Code generated by go generate; DO NOT EDIT.\n\n"

// describe writes every kernel to a machine, and returns the Go that declares them.
func describe(m machine) string {
	var declarations, fields strings.Builder
	for _, k := range kernels {
		m.begin(k.name+m.suffix(), parameters(k.params))
		k.write(&coder{machine: m})
		m.end()
		fmt.Fprintf(&declarations, "\n//go:noescape\nfunc %s%s(%s)\n", k.name, m.suffix(), k.params)
		fmt.Fprintf(&fields, "%s: %s%s,\n", k.name, k.name, m.suffix())
	}
	name := strings.ToLower(m.suffix())
	if m.lanes() == 8 {
		fields.WriteString("narrow: avx2,\n")
	}
	return fmt.Sprintf("\nvar %s = &Set{\nName: %q,\nLanes: %d,\n%s}\n%s", name, name, m.lanes(), &fields, &declarations)
}

func main() {
	folder := "."
	if len(os.Args) > 1 {
		folder = os.Args[1]
	}
	for architecture, generate := range map[string]func() (assembly, declarations string, err error){"amd64": amd64Files, "arm64": arm64Files} {
		assembly, declarations, err := generate()
		if err != nil {
			log.Fatal(err)
		}
		source, err := format.Source([]byte(header + "package simd\n" + declarations + fmt.Sprintf("\nvar constants = %#v\n", constants)))
		path := filepath.Join(folder, "generated_"+architecture)
		if err = errors.Join(err, os.WriteFile(path+".go", source, 0o666), os.WriteFile(path+".s", []byte(header+assembly), 0o666)); err != nil {
			log.Fatal(err)
		}
	}
}
