package simd

import "slices"

// The lane kernels in pure Go.

// gainGo advances each node's inverse correlation matrix P by one regressor.
//
// P is scale·(Q − g yᵀ), where y and g are left from the previous call, so one
// pass over Q both finishes that update and multiplies by the new u. A node's
// state is the pairs (y, g), then Q's lower triangle in the order of triangleIndex.
// Storing one triangle keeps P exactly symmetric.
//
//	Q ← Q − g yᵀ;  y = Q u;  c = weight·scale;  s = λ + c·uᵀy;  g = y·c/s;  scale ← scale·growth
func gainGo(state, scratch, u, g, scale, growth, weight, s, gg, uu []float64, lambda float64, stride int) {
	size := stateSize(stride, false)
	y := scratch[:stride]
	for n := range scale {
		pending, q := state[n*size:][:2*stride], state[n*size+2*stride:(n+1)*size]
		x := u[n*stride:][:stride]
		for a := 0; a < stride; a += 4 {
			q = updateFourRows(q, pending, x, y, a)
		}
		s[n], gg[n], uu[n] = finishGain(g[n*stride:][:stride], pending, x, y, weight[n]*scale[n], lambda)
		scale[n] *= growth[n]
	}
}

func finishGain(gain, pending, u, y []float64, c, lambda float64) (s, gg, uu float64) {
	s = lambda + c*dot(u, y)
	factor := c / s
	for a, v := range y {
		gain[a] = v * factor
		pending[2*a], pending[2*a+1] = v, gain[a]
	}
	return s, dot(gain, gain), dot(u, u)
}

// complexGainGo is gainGo for rows that hold real and imaginary parts in turn, with ᴴ for ᵀ.
// Row a of Q is its a complex values and then its real diagonal, which keeps P exactly Hermitian.
func complexGainGo(state, scratch, u, g, scale, growth, weight, s, gg, uu []float64, lambda float64, stride int) {
	size := stateSize(stride, true)
	y := Complex(scratch[:stride])
	for n := range scale {
		pending, q := state[n*size:][:2*stride], state[n*size+2*stride:(n+1)*size]
		x := Complex(u[n*stride:][:stride])
		for a := range x {
			row, oldG, sum := q[a*a:][:2*a+1], complex(pending[4*a+1], pending[4*a+3]), complex(0, 0)
			for b := range a {
				v := complex(row[2*b], row[2*b+1]) - oldG*complex(pending[4*b], -pending[4*b+2])
				row[2*b], row[2*b+1] = real(v), imag(v)
				sum += v * x[b]
				y[b] += complex(real(v), -imag(v)) * x[a]
			}
			row[2*a] -= real(oldG)*pending[4*a] + imag(oldG)*pending[4*a+2]
			y[a] = sum + complex(row[2*a], 0)*x[a]
		}
		s[n], gg[n], uu[n] = finishGain(g[n*stride:][:stride], pending, u[n*stride:][:stride], scratch[:stride], weight[n]*scale[n], lambda)
		scale[n] *= growth[n]
	}
}

// updateFourRows does gainGo's pass over the rows a to a+3, and returns the rest of q.
func updateFourRows(q, pending, u, y []float64, a int) []float64 {
	p, x := (*[8]float64)(pending[2*a:]), (*quad)(u[a:])
	var y0, y1, y2, y3 float64
	for b, ub := range u[:a] {
		c, old := (*quad)(q[4*b:4*b+4]), pending[2*b]
		c0, c1, c2, c3 := c[0]-p[1]*old, c[1]-p[3]*old, c[2]-p[5]*old, c[3]-p[7]*old
		c[0], c[1], c[2], c[3] = c0, c1, c2, c3
		y0, y1, y2, y3 = y0+c0*ub, y1+c1*ub, y2+c2*ub, y3+c3*ub
		y[b] += (c0*x[0] + c1*x[1]) + (c2*x[2] + c3*x[3])
	}
	t := (*[10]float64)(q[4*a:])
	t[0] -= p[1] * p[0]
	t[1], t[2] = t[1]-p[3]*p[0], t[2]-p[3]*p[2]
	t[3], t[4], t[5] = t[3]-p[5]*p[0], t[4]-p[5]*p[2], t[5]-p[5]*p[4]
	t[6], t[7], t[8], t[9] = t[6]-p[7]*p[0], t[7]-p[7]*p[2], t[8]-p[7]*p[4], t[9]-p[7]*p[6]
	out := (*quad)(y[a:])
	out[0] = y0 + (t[0]*x[0] + t[1]*x[1]) + (t[3]*x[2] + t[6]*x[3])
	out[1] = y1 + (t[1]*x[0] + t[2]*x[1]) + (t[4]*x[2] + t[7]*x[3])
	out[2] = y2 + (t[3]*x[0] + t[4]*x[1]) + (t[5]*x[2] + t[8]*x[3])
	out[3] = y3 + (t[6]*x[0] + t[7]*x[1]) + (t[8]*x[2] + t[9]*x[3])
	return q[4*a+10:]
}

func stateSize(stride int, isComplex bool) int {
	if isComplex {
		return 2*stride + stride*stride/4
	}
	return 2*stride + stride*(stride+1)/2
}

// triangleIndex places Q[a][b], b ≤ a. Rows go in fours: first their columns
// left of the diagonal block, one column at a time, then that block's triangle.
func triangleIndex(a, b int) int {
	top, row := a&^3, a&3
	before := top * (top + 1) / 2
	if b < top {
		return before + 4*b + row
	}
	return before + 4*top + row*(row+1)/2 + b - top
}

// keepSmallestGo reads x and the three rows that follow it.
func keepSmallestGo(sorted, x []float64, depth, step int) {
	for row := range slices.Chunk(x[:4*step], step) {
		insertRow(sorted, row, depth, step)
	}
}

func insertRow(sorted, x []float64, depth, step int) {
	for n, v := range x {
		at := n + (depth-1)*step
		if v >= sorted[at] {
			continue
		}
		for ; at > n && sorted[at-step] > v; at -= step {
			sorted[at] = sorted[at-step]
		}
		sorted[at] = v
	}
}

func slideGo(sorted, out, in []float64, depth, step int) {
	for n, old := range out {
		at, last := n, n+(depth-1)*step
		for at < last && sorted[at] < old {
			at += step
		}
		for ; at < last && sorted[at+step] < in[n]; at += step {
			sorted[at] = sorted[at+step]
		}
		for ; at > n && sorted[at-step] > in[n]; at -= step {
			sorted[at] = sorted[at-step]
		}
		sorted[at] = in[n]
	}
}
