package simd

import "unsafe"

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

// GainLayout is how the matrices of a network lie in memory: one node to a vector lane, or with vectors along each one's rows.
type GainLayout struct {
	// Together is how many nodes an update takes at once.
	Together int

	set          *Set
	alongRows    bool
	taps, stride int
	// parts is how many values make a tap: 2 if the data are complex.
	parts int
	// A node's state has size values, which start with the width of y and the width of g.
	size, width int
	// The state holds share·Q[a][a] at the place diagonal[a].
	diagonal []int
	share    float64
}

// GainLayout chooses the quicker layout for rows of some length. It asks nothing about the
// vectors' width, so that all sets in assembly give the same bits.
func (k *Set) GainLayout(nodes, length int, isComplex bool) *GainLayout {
	if k.narrow != nil && nodes <= k.narrow.Lanes {
		k = k.narrow
	}
	return k.gainLayout(length, isComplex, k != portable && suitsRows(nodes, length))
}

// suitsRows is fitted to BenchmarkGain. Lanes cost as much when they are empty, and fill the cache
// with several nodes at once. Rows cost more for each tap, which tells only in a short filter.
func suitsRows(nodes, length int) bool {
	return length >= 160 || nodes <= length/20
}

func (k *Set) gainLayout(length int, isComplex, alongRows bool) *GainLayout {
	stride := Stride(length)
	l := &GainLayout{Together: k.Lanes, set: k, alongRows: alongRows, taps: length, stride: stride, parts: 1, size: stateSize(stride, isComplex), width: stride, share: 1}
	if isComplex {
		l.taps, l.parts = length/2, 2
	}
	if alongRows {
		blocks := (l.taps + tile - 1) / tile
		l.Together, l.share, l.width = 1, 0.5, l.parts*blocks*tile
		l.size = 2*l.width + l.parts*tile*tile*blocks*(blocks+1)/2
	}
	for a := range l.taps {
		l.diagonal = append(l.diagonal, l.placeOfDiagonal(a))
	}
	return l
}

// Pad rounds a node count up to whole updates.
func (l *GainLayout) Pad(nodes int) int { return (nodes + l.Together - 1) / l.Together * l.Together }

// Size is about how many values a Gain holds for each node.
func (l *GainLayout) Size() int { return l.size + l.stride + 6 }

// placeOfDiagonal finds Q[a][a] in a node's state.
func (l *GainLayout) placeOfDiagonal(a int) int {
	switch {
	case l.alongRows:
		return 2*l.width + placeInTiles(a, l.parts)
	case l.parts == 1:
		return 2*l.width + triangleIndex(a, a)
	}
	return 2*l.width + a*a + 2*a
}

// placesOfPending finds a part of tap a in y and in g.
func (l *GainLayout) placesOfPending(a, part int) (y, g int) {
	if l.alongRows {
		y = part*l.width/l.parts + a
		return y, y + l.width
	}
	y = 2 * (l.parts*a + part)
	return y, y + 1
}

// Gain runs the RLS recursion of every node. It depends on the regressors alone.
type Gain struct {
	GainLayout
	GainOutput
	Growth []float64 // what P is multiplied by after each update: 1/λ, or 1 not to forget
	Weight []float64 // how much the next sample counts

	lambda       float64
	state, scale []float64
}

// NewGain returns a recursion whose matrices are zero until Restart sets them.
func (l *GainLayout) NewGain(nodes int, lambda float64) *Gain {
	padded := l.set.Pad(nodes)
	g := &Gain{
		GainLayout: *l, GainOutput: GainOutput{Aligned(l.Pad(nodes) * l.stride), Aligned(padded), Aligned(padded), Aligned(padded)},
		Growth: Aligned(padded), Weight: Aligned(padded), lambda: lambda, state: Aligned(l.Pad(nodes) * l.size), scale: Aligned(padded),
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

// stateOf returns a node's state, whose values lie Together apart.
func (g *Gain) stateOf(node int) []float64 {
	lane := node & (g.Together - 1)
	return g.state[(node-lane)*g.size+lane:][:(g.size-1)*g.Together+1]
}

// CopyState gives a node the P that a node has in a recursion of the same layout.
func (g *Gain) CopyState(node int, from *Gain, itsNode int) {
	to, source := g.stateOf(node), from.stateOf(itsNode)
	for j := 0; j < len(to); j += g.Together {
		to[j] = source[j]
	}
	g.scale[node] = from.scale[itsNode]
}

// Scratch returns working space for Update, which calls at the same time cannot share.
func (k *Set) Scratch(length int) []float64 { return Aligned(2 * tile * (length + 2*tile)) }

// Update takes the regressors u of the nodes lo to hi−1, which are multiples of Together.
func (g *Gain) Update(out *GainOutput, u, scratch []float64, lo, hi int) {
	if g.alongRows {
		for n := lo; n < hi; n++ {
			g.updateAlongRows(out, n, u[n*g.stride:][:g.stride], scratch)
		}
		return
	}
	update, stride := g.set.gain, g.stride
	if g.parts == 2 {
		update = g.set.complexGain
	}
	update(g.state[lo*g.size:hi*g.size], scratch[:2*stride*g.Together], u[lo*stride:hi*stride], out.G[lo*stride:hi*stride],
		g.scale[lo:hi], g.Growth[lo:hi], g.Weight[lo:hi], out.S[lo:hi], out.GG[lo:hi], out.UU[lo:hi], g.lambda, stride)
}

// Grow multiplies a node's P by a factor.
func (g *Gain) Grow(node int, factor float64) { g.scale[node] *= factor }

// GrowAll is Grow with a factor for each padded node.
func (g *Gain) GrowAll(factors []float64) { g.set.Multiply(g.scale, g.scale, factors) }

// Restart sets a node's P to diagonal·I.
func (g *Gain) Restart(node int, diagonal float64) {
	state, step := g.stateOf(node), g.Together
	if step == 1 {
		clear(state)
	}
	for j := 0; step > 1 && j < len(state); j += step {
		state[j] = 0
	}
	for _, place := range g.diagonal {
		state[place*step] = g.share * diagonal
	}
	g.scale[node] = 1
}

// Tidy moves a grown scale factor into the matrix, where it cannot overflow,
// and returns the largest diagonal element of P. Scaling by a power of two rounds nothing.
func (g *Gain) Tidy(node int) (largest float64) {
	const big = 0x1p64
	state, step := g.stateOf(node), g.Together
	factor := 1.0
	for ; g.scale[node] > big; g.scale[node] /= big {
		factor *= big
	}
	for j := 2 * g.width * step; factor > 1 && j < len(state); j += step {
		state[j] *= factor
	}
	for a, place := range g.diagonal {
		p := state[place*step] / g.share
		for part := range g.parts {
			y, gain := g.placesOfPending(a, part)
			state[y*step] *= factor
			p -= state[y*step] * state[gain*step]
		}
		if p > largest {
			largest = p
		}
	}
	return largest * g.scale[node]
}

// Regularise replaces a node's P by (P⁻¹ + εI)⁻¹, with one update of the weight ε for each tap.
func (g *Gain) Regularise(node int, epsilon float64) {
	alone, u, scratch := g.NewGain(1, 1), make([]float64, g.Together*g.stride), g.set.Scratch(g.stride)
	alone.CopyState(0, g, node)
	alone.Weight[0] = epsilon
	for a := range g.taps {
		u[a*g.parts] = 1
		alone.Update(&alone.GainOutput, u, scratch, 0, g.Together)
		u[a*g.parts] = 0
	}
	g.CopyState(node, alone, 0)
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
