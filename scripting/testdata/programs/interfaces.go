package main

import (
	"bytes"
	"container/heap"
	"container/list"
	"fmt"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"sort"
	"sync"
)

type Shape interface {
	Area() float64
	name() string
}
type Square float64
type Circle struct{ R float64 }
type Named struct {
	Shape
	Label string
}
type Base struct{ id int }
type Derived struct {
	*Base
	sync.Mutex
	Circle
}

func (s Square) Area() float64  { return float64(s * s) }
func (Square) name() string     { return "square" }
func (c *Circle) Area() float64 { return math.Pi * c.R * c.R }
func (*Circle) name() string    { return "circle" }
func (b *Base) Next() int       { b.id++; return b.id }
func (b Base) ID() int          { return b.id }

type Op func(int) int

func (o Op) Twice(x int) int { return o(o(x)) }

type Failure error
type byLength []string

func (b byLength) Len() int           { return len(b) }
func (b byLength) Less(i, j int) bool { return len(b[i]) < len(b[j]) }
func (b byLength) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }

type queue []float64

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i] < q[j] }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(float64)) }
func (q *queue) Pop() any          { last := (*q)[len(*q)-1]; *q = (*q)[:len(*q)-1]; return last }

type upper struct{ w io.Writer }

func (u upper) Write(p []byte) (int, error) { return u.w.Write(bytes.ToUpper(p)) }

type hilbert int

func (h hilbert) Dims() (int, int)    { return int(h), int(h) }
func (h hilbert) At(i, j int) float64 { return 1 / float64(i+j+1) }
func (h hilbert) T() mat.Matrix       { return h }
func (h hilbert) SymmetricDim() int   { return int(h) }

type counter struct{ n uint64 }

func (c *counter) Uint64() uint64 { c.n += 0x9e3779b97f4a7c15; return c.n }

type Wrapped struct{ *mat.Dense }

func main() {
	d := &Derived{Base: &Base{}, Circle: Circle{2}}
	shapes := []Shape{Square(2), &Circle{1}, Named{Square(3), "n"}, d}
	for _, s := range shapes {
		fmt.Printf("%T %s %.3f\n", s, s.name(), s.Area())
		switch v := s.(type) {
		case Square, Named:
			fmt.Println("flat", v)
		case interface{ Next() int }:
			fmt.Println("next", v.Next(), v.Next())
		case nil:
		default:
			fmt.Println("other", v)
		}
	}
	d.Lock()
	id, next := d.ID, d.Next
	next()
	d.Unlock()
	fmt.Println(id(), d.ID(), Base.ID(*d.Base), (*Base).Next(d.Base), Shape.Area(Square(5)), (*Derived).ID(d))
	var locker sync.Locker = d
	locker.Lock()
	fmt.Println(d.TryLock(), locker.(*Derived) == d, any(locker) == any(d), shapes[0] == Square(2), any(Square(2)) == any(2.0))
	var none *Circle
	var s Shape = none
	fmt.Println(s == nil, s.name(), Op(func(x int) int { return x * 3 }).Twice(2))
	var f Failure = io.EOF
	fmt.Println(f, error(f) == io.EOF, f.Error())
	seen := map[any]int{Square(1): 1, 1.0: 2, Circle{1}: 3}
	fmt.Println(seen[Square(1)], seen[1.0], seen[Circle{1}], len(seen))
	words := byLength{"ccc", "a", "bb", "d"}
	sort.Stable(sort.Reverse(words))
	fmt.Println(words)
	sort.Slice(words, func(i, j int) bool { return words[i] < words[j] })
	fmt.Println(words, sort.IsSorted(words))
	q := &queue{3, 1}
	heap.Init(q)
	heap.Push(q, 0.5)
	fmt.Println(heap.Pop(q), heap.Pop(q), q)
	fmt.Fprintln(upper{os.Stdout}, "shout")
	var m mat.Matrix = hilbert(3)
	_, symmetric := m.(mat.Symmetric)
	var product mat.Dense
	product.Product(m, hilbert(3), m.T())
	fmt.Printf("%v %.4f\n", symmetric, mat.Formatted(&product))
	fmt.Println(mat.Trace(Wrapped{&product}), mat.Det(hilbert(2)))
	fmt.Println(rand.New(&counter{}).IntN(1000), distuv.Normal{Sigma: 1, Src: &counter{}}.Rand())
	l := list.New()
	l.PushBack(Square(4))
	fmt.Println(l.Front().Value.(Shape).Area(), reflect.DeepEqual(words, byLength{"a", "bb", "ccc", "d"}), reflect.DeepEqual(words, []string(words)))
}
