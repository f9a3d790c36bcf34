package main

import "fmt"

type pair struct{ x, y float64 }

type holder struct {
	value any
	n     int
}

var (
	small int8
	gain  float64
	point pair
	z     complex128
	flags = map[int]bool{}
)

func change() int {
	small, gain, z, flags[0] = small+1, gain+1, z+1, !flags[0]
	point.x++
	return 0
}

func changed() pair {
	change()
	return point
}

func both(v any, n int) (any, int) { return v, n }

func returned() (any, int) { return small * 2, change() }

func main() {
	fmt.Println(small*small, change())
	fmt.Println(-small, int8(gain), change())
	fmt.Println(gain < 3, z*2, change())
	fmt.Println(pair{gain, 1}, [2]float64{gain, 1}, change())
	fmt.Println(flags[0], change())
	fmt.Println(small, z, point, gain*2, []float64{gain}, change())

	fmt.Println(both(small+1, change()))
	fmt.Println(returned())
	fmt.Println(append([]any{}, small+1, change()))
	fmt.Println(holder{small + 1, change()}, [2]any{small + 1, change()}, []any{small + 1, change()})
	var v any
	var n int
	v, n = small+1, change()
	fmt.Println(v, n)

	var equal bool
	equal, n = pair{gain, 0} == point, change()
	fmt.Println(equal, n)
	fmt.Println(pair{gain, 0} == changed(), changed() == pair{gain, 0})

	defer func() { fmt.Println(recover(), small) }()
	var none []float64
	fmt.Println(none[n] > 0, change())
}
