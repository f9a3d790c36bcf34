package main

import "fmt"

type (
	Gain       = float64
	Step       = float64
	plain      struct{}
	Box[T any] struct{}
	Other      = plain
	padded     struct{ _, n int }
)

func local[T any]() any {
	type marker struct{}
	return marker{}
}

func main() {
	var a, b any = struct{ Gain }{2}, struct{ Step }{2}
	_, same := a.(struct{ Step })
	fmt.Println(a == b, same)
	fmt.Printf("%+v %+v %[1]T %[2]T\n", a, b)
	fmt.Println(any(struct{ plain }{}) == any(struct{ Other }{}), any(struct{ plain }{}) == any(struct{ plain plain }{}))
	fmt.Printf("%T %T %T\n", struct{ int }{}, struct{ *plain }{}, struct{ *Other }{})
	fmt.Printf("%T %T %T\n", struct{ Box[int] }{}, struct{ error }{}, struct{ fmt.Stringer }{})
	fmt.Printf("%T\n", make(chan (<-chan plain)))
	fmt.Println(local[int]() == local[int](), local[int]() == local[string]())
	fmt.Printf("%T\n", local[int]())
	fmt.Println(padded{1, 2} == padded{3, 2}, map[padded]int{{1, 2}: 5}[padded{n: 2}])
}
