package simd

import "math"

// The row kernels in pure Go. They take four values at a time, which lets
// the compiler drop bounds checks and overlap the sums.

type quad = [4]float64

func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	for j := 0; j+4 <= len(a); j += 4 {
		x, y := (*quad)(a[j:j+4]), (*quad)(b[j:j+4])
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	return (s0 + s1) + (s2 + s3)
}

// addScaled sets to = from + c·x.
func addScaled(to, from []float64, c float64, x []float64) {
	from, x = from[:len(to)], x[:len(to)]
	for j := 0; j+4 <= len(to); j += 4 {
		t, f, v := (*quad)(to[j:j+4]), (*quad)(from[j:j+4]), (*quad)(x[j:j+4])
		t[0], t[1], t[2], t[3] = f[0]+c*v[0], f[1]+c*v[1], f[2]+c*v[2], f[3]+c*v[3]
	}
}

func gatherGo(out, from, mask []float64, stride, step int) {
	for n := range len(out) / stride {
		row := out[n*stride:][:stride]
		copy(row, from[n*step:])
		for j := stride - 1; mask[j] == 0; j-- {
			row[j] = 0
		}
	}
}

func blendGo(out, values []float64, start, from []int, weight []float64) {
	link := start[0]
	for n, end := range start[1:] {
		sum := 0.0
		for ; link < end; link++ {
			sum += weight[link] * values[from[link]]
		}
		out[n] = sum
	}
}

func residualsGo(e, d, u, w []float64, stride, wStep int) {
	for n := range e {
		e[n] = d[n] - dot(u[n*stride:][:stride], w[n*wStep:])
	}
}

func distancesGo(out, w, targets []float64, stride, targetStep int) {
	for n := range out {
		row, target := w[n*stride:][:stride], targets[n*targetStep:][:stride]
		var s0, s1, s2, s3 float64
		for j := 0; j+4 <= len(row); j += 4 {
			x, y := (*quad)(row[j:j+4]), (*quad)(target[j:j+4])
			a, b, c, d := x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
			s0, s1, s2, s3 = s0+a*a, s1+b*b, s2+c*c, s3+d*d
		}
		out[n] = (s0 + s1) + (s2 + s3)
	}
}

func dotsGo(out, a, b []float64, stride int) {
	for n := range out {
		out[n] = dot(a[n*stride:][:stride], b[n*stride:])
	}
}

func largestGo(places, rows []float64, _ float64, stride int) {
	for n := range places {
		place, best := 0, 0.0
		for j, value := range rows[n*stride:][:stride] {
			if size := math.Abs(value); size > best {
				place, best = j, size
			}
		}
		places[n] = float64(place)
	}
}

func scaleGo(rows, factor []float64, stride int) {
	for n, c := range factor {
		row := rows[n*stride:][:stride]
		for j := range row {
			row[j] *= c
		}
	}
}

func outerGo(matrices, u, keep []float64, taps, stride int) {
	for n, lambda := range keep {
		regressor := u[n*stride:][:stride]
		for a, ua := range regressor[:taps] {
			row := matrices[(n*taps+a)*stride:][:stride]
			for b := 0; b+4 <= stride; b += 4 {
				p, x := (*quad)(row[b:b+4]), (*quad)(regressor[b:b+4])
				p[0], p[1], p[2], p[3] = lambda*p[0]+ua*x[0], lambda*p[1]+ua*x[1], lambda*p[2]+ua*x[2], lambda*p[3]+ua*x[3]
			}
		}
	}
}

func productGo(out, matrices, x []float64, taps, stride int) {
	clear(out)
	for n := range len(out) / stride {
		for a := range taps {
			out[n*stride+a] = dot(x[n*stride:][:stride], matrices[(n*taps+a)*stride:])
		}
	}
}

func stepGo(to, from, direction, size []float64, stride int) {
	for n, c := range size {
		addScaled(to[n*stride:][:stride], from[n*stride:], c, direction[n*stride:])
	}
}

func scaledStepGo(to, from, direction, size, factor []float64, stride int) {
	for n, c := range size {
		addScaled(to[n*stride:][:stride], from[n*stride:], c*factor[n], direction[n*stride:])
	}
}

func combineGo(out, rows []float64, start, from []int, weight []float64, stride int) {
	for n := range len(start) - 1 {
		sources, weights := from[start[n]:start[n+1]], weight[start[n]:start[n+1]]
		for j := 0; j < stride; j += 4 {
			var s0, s1, s2, s3 float64
			for link, l := range sources {
				at := l*stride + j
				c, x := weights[link], (*quad)(rows[at:at+4])
				s0, s1, s2, s3 = s0+c*x[0], s1+c*x[1], s2+c*x[2], s3+c*x[3]
			}
			sum := (*quad)(out[n*stride+j:])
			sum[0], sum[1], sum[2], sum[3] = s0, s1, s2, s3
		}
	}
}

func measuredCombineGo(out, rows, aim, squares []float64, start, from []int, weight []float64, stride int) {
	combineGo(out, rows, start, from, weight, stride)
	clear(squares)
	for n := range len(start) - 1 {
		for j, w := range out[n*stride:][:stride] {
			squares[j] += (w - aim[j]) * (w - aim[j])
		}
	}
}

func gradientGo(out, w, u, d []float64, start, from []int, weight []float64, stride int) {
	for n := range len(start) - 1 {
		sum := out[n*stride:][:stride]
		clear(sum)
		for link := start[n]; link < start[n+1]; link++ {
			l := from[link]
			regressor := u[l*stride:][:stride]
			addScaled(sum, sum, weight[link]*(d[l]-dot(regressor, w[n*stride:])), regressor)
		}
	}
}
