package simd

import (
	"math/cmplx"
	"unsafe"
)

// GainOutput is what an update gives: one value, or for G one row, per padded node.
type GainOutput struct {
	G      []float64 // the gain vectors g = weight·P u/s
	S      []float64 // s = λ + weight·uᵀP u
	GG, UU []float64 // ‖g‖² and ‖u‖²
}

// Clone returns a copy that shares nothing with o.
func (o GainOutput) Clone() GainOutput {
	return GainOutput{alignedCopy(o.G), alignedCopy(o.S), alignedCopy(o.GG), alignedCopy(o.UU)}
}

// Gain runs the RLS recursion of every node. It depends on the regressors alone.
type Gain struct {
	GainOutput
	Growth []float64 // what P is multiplied by after each update: 1/λ, or 1 not to forget
	Weight []float64 // how much the next sample counts

	set          *Set
	lambda       float64
	taps, stride int
	// parts is how many values make a tap: 2 if the data are complex.
	parts, size  int
	state, scale []float64
	diagonal     []int // the places of Q[a][a]
}

// GainSize is about how many values a Gain holds for each node.
func GainSize(length int, isComplex bool) int {
	return stateSize(Stride(length), isComplex) + Stride(length) + 6
}

// NewGain returns a recursion on rows of some length, whose matrices are zero until Restart sets them.
func (k *Set) NewGain(nodes, length int, isComplex bool, lambda float64) *Gain {
	padded, stride := k.Pad(nodes), Stride(length)
	g := &Gain{
		GainOutput: GainOutput{Aligned(padded * stride), Aligned(padded), Aligned(padded), Aligned(padded)}, Growth: Aligned(padded), Weight: Aligned(padded),
		set: k, lambda: lambda, taps: length, stride: stride, parts: 1, size: stateSize(stride, isComplex), scale: Aligned(padded),
	}
	if isComplex {
		g.taps, g.parts = length/2, 2
	}
	g.state = Aligned(padded * g.size)
	for a := range g.taps {
		place, _ := g.lane(0).placeOfQ(a, a)
		g.diagonal = append(g.diagonal, place)
	}
	for n := range nodes {
		g.Growth[n], g.Weight[n] = 1/lambda, 1
	}
	return g
}

// Clone returns a recursion in the same state that shares nothing with g.
func (g *Gain) Clone() *Gain {
	clone := *g
	clone.GainOutput, clone.Growth, clone.Weight = g.GainOutput.Clone(), alignedCopy(g.Growth), alignedCopy(g.Weight)
	clone.state, clone.scale = alignedCopy(g.state), alignedCopy(g.scale)
	return &clone
}

// CopyState gives a node the P that a node has in a recursion of the same shape.
func (g *Gain) CopyState(node int, from *Gain, itsNode int) {
	to, source := g.lane(node), from.lane(itsNode)
	for j := range g.size {
		to.values[j*to.step] = source.values[j*to.step]
	}
	g.scale[node] = from.scale[itsNode]
}

// Scratch returns working space for Update, which calls at the same time cannot share.
func (k *Set) Scratch(length int) []float64 { return Aligned(2 * Stride(length) * k.Lanes) }

// Update takes the regressors u of the nodes lo to hi−1, which are whole vectors.
func (g *Gain) Update(out *GainOutput, u, scratch []float64, lo, hi int) {
	update, stride := g.set.gain, g.stride
	if g.parts == 2 {
		update = g.set.complexGain
	}
	update(g.state[lo*g.size:hi*g.size], scratch[:2*stride*g.set.Lanes], u[lo*stride:hi*stride], out.G[lo*stride:hi*stride],
		g.scale[lo:hi], g.Growth[lo:hi], g.Weight[lo:hi], out.S[lo:hi], out.GG[lo:hi], out.UU[lo:hi], g.lambda, stride)
}

// Grow multiplies a node's P by a factor.
func (g *Gain) Grow(node int, factor float64) { g.scale[node] *= factor }

// lane is one node's state, whose values lie step apart. It gives real data an imaginary part of zero.
type lane struct {
	*Gain
	values []float64
	step   int
}

func (g *Gain) lane(node int) lane {
	lanes := g.set.Lanes
	return lane{g, g.state[node/lanes*lanes*g.size+node%lanes:], lanes}
}

// get reads the value at a place. Its imaginary part is apart places on, or absent if that is 0.
func (l lane) get(place, apart int) complex128 {
	if apart == 0 {
		return complex(l.values[place*l.step], 0)
	}
	return complex(l.values[place*l.step], l.values[(place+apart)*l.step])
}

func (l lane) put(place, apart int, value complex128) {
	l.values[(place+apart)*l.step] = imag(value)
	l.values[place*l.step] = real(value)
}

// placeOfPending finds tap a of y if which is 0, and of g if it is 1.
func (l lane) placeOfPending(a, which int) (place, apart int) {
	return 2*l.parts*a + which, 2 * (l.parts - 1)
}

// placeOfQ finds Q[a][b], for b ≤ a.
func (l lane) placeOfQ(a, b int) (place, apart int) {
	if l.parts == 1 {
		return 2*l.stride + triangleIndex(a, b), 0
	}
	return 2*l.stride + a*a + 2*b, min(a-b, 1)
}

func (l lane) pending(a, which int) complex128 { return l.get(l.placeOfPending(a, which)) }
func (l lane) q(a, b int) complex128           { return l.get(l.placeOfQ(a, b)) }

func (l lane) setPending(a, which int, value complex128) {
	place, apart := l.placeOfPending(a, which)
	l.put(place, apart, value)
}

func (l lane) setQ(a, b int, value complex128) {
	place, apart := l.placeOfQ(a, b)
	l.put(place, apart, value)
}

// settled is Q[a][b] with the pending update made.
func (l lane) settled(a, b int) complex128 {
	return l.q(a, b) - l.pending(a, 1)*cmplx.Conj(l.pending(b, 0))
}

// Restart sets a node's P to diagonal·I.
func (g *Gain) Restart(node int, diagonal float64) {
	l := g.lane(node)
	for j, values, step := 0, l.values[:(g.size-1)*l.step+1], l.step; j < len(values); j += step {
		values[j] = 0
	}
	for _, place := range g.diagonal {
		l.values[place*l.step] = diagonal
	}
	g.scale[node] = 1
}

// Tidy moves a grown scale factor into the matrix, where it cannot overflow,
// and returns the largest diagonal element of P. Scaling by a power of two rounds nothing.
func (g *Gain) Tidy(node int) (largest float64) {
	const big = 0x1p64
	l := g.lane(node)
	for ; g.scale[node] > big; g.scale[node] /= big {
		for j := range g.size {
			if isG := j < 2*g.stride && j%2 == 1; !isG {
				l.values[j*l.step] *= big
			}
		}
	}
	for a, place := range g.diagonal {
		p, pending := l.values[place*l.step], l.values[2*g.parts*a*l.step:]
		for part := range g.parts {
			p -= pending[2*part*l.step] * pending[(2*part+1)*l.step]
		}
		if p > largest {
			largest = p
		}
	}
	return largest * g.scale[node]
}

// Regularise replaces a node's P by (P⁻¹ + εI)⁻¹, one tap at a time.
func (g *Gain) Regularise(node int, epsilon float64) {
	l := g.lane(node)
	for tap := range g.taps {
		for a := range g.taps {
			for b := range a + 1 {
				l.setQ(a, b, l.settled(a, b))
			}
		}
		factor := 1 / (1/(epsilon*g.scale[node]) + real(l.q(tap, tap)))
		for a := range g.taps {
			y := l.q(max(a, tap), min(a, tap))
			if a < tap {
				y = cmplx.Conj(y)
			}
			l.setPending(a, 0, y)
			l.setPending(a, 1, y*complex(factor, 0))
		}
	}
}

// Aligned returns n zeros that start on a cache line, so that no vector straddles two.
func Aligned(n int) []float64 {
	const line = 8
	values := make([]float64, n+2*line)
	skip := line - int(uintptr(unsafe.Pointer(&values[0]))/8%line)
	return values[skip : skip+n : skip+n]
}

func alignedCopy(values []float64) []float64 { return append(Aligned(len(values))[:0], values...) }

// Complex returns the same memory as complex values, whose real and imaginary parts lie in turn.
func Complex(parts []float64) []complex128 {
	if len(parts) < 2 {
		return nil
	}
	return unsafe.Slice((*complex128)(unsafe.Pointer(&parts[0])), len(parts)/2)
}

// Parts is the reverse of Complex.
func Parts(values []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(values))), 2*len(values))
}
