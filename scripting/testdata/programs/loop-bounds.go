package main

import "fmt"

type taps []float64

type filter struct {
	gain float64
	w    [3]float64
}

func try(name string, work func()) {
	defer func() { fmt.Println(name, recover()) }()
	work()
}

func dot(w, u []float64) (sum float64) {
	for j := range w {
		sum += w[j] * u[j]
	}
	return sum
}

func shrinking(w []float64) {
	for j := range w {
		w[j]++
		w = w[:1]
	}
}

func assignedLate(u []float64) {
	var w []float64
	for j := range u {
		if j == 1 {
			w = u[:1]
		}
		if j > 0 {
			w[j] = 1
		}
	}
}

func changedIndex(w []float64) {
	for j := range w {
		j -= 2
		w[j] = 1
	}
}

func copiedIndex(w []float64) (total int) {
	first := 0
	for j := range len(w) {
		if j == 1 {
			first = j
		}
		k := j
		j++
		total += 100*first + 10*k + j
	}
	return total
}

func downwards(w []float64) {
	for j := 1; ; j-- {
		w[j] *= 2
	}
}

func beyond(w []float64) {
	n := len(w)
	for j := range n {
		w[j+1] -= w[j]
	}
}

func longer(f *filter) {
	for j := range 4 {
		f.w[j] += f.gain
		f.gain *= 2
	}
}

func rows(m [][]float64) (sum float64) {
	for i := range m {
		row := m[i]
		for j := range m[0] {
			sum += row[j]
		}
	}
	return sum
}

// lengths crosses the counts at which a loop looks for an interrupt.
func lengths() (total int) {
	for _, n := range []int{100, 0, 1, 255, 256, 257, 258, 512, 513, 600, -1, 2} {
		for i := range n {
			if i%7 == 3 {
				continue
			}
			total += i
		}
		for i, v := range make(taps, max(n, 0)) {
			total -= 2*i + int(v)
		}
	}
	return total
}

// partly fails at the first element that it lacks, having done all that comes before.
func partly(w, u, v []float64) {
	for j := range len(w) {
		w[j] += u[j] * v[j]
	}
}

func guarded(w, u []float64) {
	for j := range w {
		w[j] = 7
		if j < len(u) {
			w[j] = u[j]
		}
	}
	for j := range w {
		w[j]++
		w[j] += u[j]
	}
}

func aliased(w []float64) {
	u := w
	for j := range w {
		w[j] += u[j]
		w[j] *= w[j]
		w[j] -= func() float64 { w[j] = 100; return 1 }()
	}
}

func main() {
	w := []float64{1, 2, 3}
	try("dot", func() { fmt.Println(dot(w, w), dot(w, w[:2])) })
	try("shrinking", func() { shrinking(w) })
	try("assigned late", func() { assignedLate(w) })
	try("changed index", func() { changedIndex(w) })
	try("downwards", func() { downwards(w) })
	try("beyond", func() { beyond(w) })
	f := &filter{gain: 1}
	try("longer", func() { longer(f) })
	try("rows", func() { rows([][]float64{{1, 2}, {3}}) })
	fmt.Println(w, *f, copiedIndex(w), lengths())
	long := make([]float64, 600)
	for j := range long {
		long[j] = 1
	}
	for _, n := range [][2]int{{0, 0}, {5, 0}, {256, 300}, {300, 257}, {599, 599}, {600, 600}} {
		sum := make([]float64, 600)
		try("partly", func() { partly(sum, long[:n[0]], long[:n[1]]) })
		fmt.Println(dot(sum, long))
	}
	try("guarded", func() { guarded(w, long[:1]) })
	fmt.Println(w)
	aliased(w)
	fmt.Println(w)
}
