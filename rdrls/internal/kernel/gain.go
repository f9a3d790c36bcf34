package kernel

import "unsafe"

// Gain runs the RLS recursion of every node. It depends on the regressors alone.
// Its exported slices hold one value, or for G one row, per padded node.
type Gain struct {
	G      []float64 // the gain vectors g = P u/s
	S      []float64 // s = λ + uᵀP u
	GG, UU []float64 // ‖g‖² and ‖u‖²
	Growth []float64 // what P is multiplied by after each update: 1/λ, or 1 not to forget

	set          *Set
	lambda       float64
	taps, stride int
	state, scale []float64
}

// NewGain returns a recursion whose matrices are zero until Restart sets them.
func (k *Set) NewGain(nodes, taps int, lambda float64) *Gain {
	padded, stride := k.Pad(nodes), Stride(taps)
	g := &Gain{
		G: Aligned(padded * stride), S: Aligned(padded), GG: Aligned(padded), UU: Aligned(padded), Growth: Aligned(padded),
		set: k, lambda: lambda, taps: taps, stride: stride,
		state: Aligned(padded * stateSize(stride)), scale: Aligned(padded),
	}
	for n := range nodes {
		g.Growth[n] = 1 / lambda
	}
	return g
}

// Scratch returns working space for Update, which calls at the same time cannot share.
func (k *Set) Scratch(taps int) []float64 { return Aligned(2 * Stride(taps) * k.Lanes) }

// Update takes the regressors u of the nodes lo to hi−1, which are whole vectors.
func (g *Gain) Update(u, scratch []float64, lo, hi int) {
	size, stride := stateSize(g.stride), g.stride
	g.set.gain(g.state[lo*size:hi*size], scratch[:2*stride*g.set.Lanes], u[lo*stride:hi*stride], g.G[lo*stride:hi*stride],
		g.scale[lo:hi], g.Growth[lo:hi], g.S[lo:hi], g.GG[lo:hi], g.UU[lo:hi], g.lambda, stride)
}

// lane is one node's state, whose values lie step apart.
type lane struct {
	values       []float64
	step, stride int
}

func (g *Gain) lane(node int) lane {
	lanes := g.set.Lanes
	return lane{g.state[node/lanes*lanes*stateSize(g.stride)+node%lanes:], lanes, g.stride}
}

func (l lane) y(a int) *float64    { return &l.values[2*a*l.step] }
func (l lane) g(a int) *float64    { return &l.values[(2*a+1)*l.step] }
func (l lane) q(a, b int) *float64 { return &l.values[(2*l.stride+triangleIndex(a, b))*l.step] }

// Restart sets a node's P to diagonal·I.
func (g *Gain) Restart(node int, diagonal float64) {
	l := g.lane(node)
	for j := range stateSize(g.stride) {
		l.values[j*l.step] = 0
	}
	for a := range g.taps {
		*l.q(a, a) = diagonal
	}
	g.scale[node] = 1
}

// At returns P[a][b] of a node.
func (g *Gain) At(node, a, b int) float64 {
	a, b = max(a, b), min(a, b)
	l := g.lane(node)
	return g.scale[node] * (*l.q(a, b) - *l.g(a)**l.y(b))
}

// Tidy moves a grown scale factor into the matrix, where it cannot overflow,
// and returns the largest diagonal element of P. Scaling by a power of two rounds nothing.
func (g *Gain) Tidy(node int) (largest float64) {
	const big = 0x1p64
	l := g.lane(node)
	for ; g.scale[node] > big; g.scale[node] /= big {
		for a := range g.taps {
			*l.y(a) *= big
			for b := range a + 1 {
				*l.q(a, b) *= big
			}
		}
	}
	for a := range g.taps {
		if p := *l.q(a, a) - *l.g(a)**l.y(a); p > largest {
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
				*l.q(a, b) -= *l.g(a) * *l.y(b)
			}
		}
		factor := 1 / (1/(epsilon*g.scale[node]) + *l.q(tap, tap))
		for a := range g.taps {
			*l.y(a) = *l.q(max(a, tap), min(a, tap))
			*l.g(a) = *l.y(a) * factor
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
