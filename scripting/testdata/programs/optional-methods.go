package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
)

type covariance struct{ *mat.Dense }

type weights struct{ *mat.VecDense }

type identity int

func (n identity) Dims() (int, int)   { return int(n), int(n) }
func (identity) At(i, j int) float64  { return float64(1 - min(1, (i-j)*(i-j))) }
func (n identity) T() mat.Matrix      { return n }
func (identity) Norm(float64) float64 { return 42 }

type traced struct{ identity }

func (traced) Trace() float64 { return 7 }

type source struct{}

func (source) Read([]byte) (int, error)         { return 0, io.EOF }
func (source) WriteTo(io.Writer) (int64, error) { return 7, nil }

type sink struct{}

func (sink) Write(p []byte) (int, error)       { return len(p), nil }
func (sink) WriteString(string) (int, error)   { return 11, nil }
func (sink) ReadFrom(io.Reader) (int64, error) { return 12, nil }

// misfit has the name of an optional method, with another signature.
type misfit struct{}

func (misfit) Write(p []byte) (int, error) { return len(p), nil }
func (misfit) WriteString(string) int      { return 13 }

type toggle bool

func (t *toggle) String() string   { return fmt.Sprint(bool(*t)) }
func (t *toggle) Set(string) error { *t = true; return nil }
func (*toggle) IsBoolFlag() bool   { return true }

type generator struct{}

func (generator) Int63() int64   { return 1 }
func (generator) Seed(int64)     {}
func (generator) Uint64() uint64 { return 99 }

type late struct{}

func (late) Error() string { return "late" }
func (late) Timeout() bool { return true }

type folder struct{}

func (folder) Open(string) (fs.File, error)    { return nil, errors.New("opened") }
func (folder) ReadFile(string) ([]byte, error) { return []byte("read"), nil }
func (folder) Glob(string) ([]string, error)   { return []string{"matched"}, nil }

type grid struct{}

func (grid) Dims() (int, int)   { return 2, 2 }
func (grid) Z(c, r int) float64 { return float64(c + r) }
func (grid) X(c int) float64    { return float64(c) }
func (grid) Y(r int) float64    { return float64(r) }
func (grid) Min() float64       { return -5 }
func (grid) Max() float64       { return 5 }

type curve []float64

func (c curve) Len() int                    { return len(c) }
func (c curve) XY(i int) (float64, float64) { return float64(i), c[i] }

type decibels float64

func (d *decibels) Scan(state fmt.ScanState, _ rune) error {
	word, err := state.Token(true, nil)
	*d = decibels(len(word))
	return err
}

func try(work func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	work()
}

func main() {
	p := covariance{mat.NewDense(2, 2, []float64{1, 2, 3, 4})}
	try(func() { p.Mul(p, p) })
	try(func() { p.Mul(p.T(), p) })
	w := weights{mat.NewVecDense(2, []float64{1, 2})}
	try(func() { w.MulVec(p, w) })
	fmt.Println(p.RawMatrix().Data, w.RawVector().Data, mat.Trace(p), mat.Norm(w, 1))
	fmt.Println(mat.Norm(identity(3), 2), mat.Trace(identity(3)), mat.Norm(traced{3}, 2), mat.Trace(traced{3}))

	fmt.Println(io.Copy(io.Discard, source{}))
	fmt.Println(bufio.NewReader(source{}).WriteTo(io.Discard))
	fmt.Println(io.Copy(sink{}, io.LimitReader(strings.NewReader("abc"), 2)))
	fmt.Println(io.WriteString(sink{}, "abc"))
	fmt.Println(io.WriteString(misfit{}, "abc"))

	var verbose toggle
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.Var(&verbose, "v", "")
	fmt.Println(flags.Parse([]string{"-v", "file"}), verbose, flags.Args())

	fmt.Println(rand.New(generator{}).Uint64(), os.IsTimeout(late{}), (&fs.PathError{Err: late{}}).Timeout())
	fmt.Println(fs.ReadFile(folder{}, "a"))
	fmt.Println(fs.Glob(folder{}, "*"))

	heat := plotter.NewHeatMap(grid{}, nil)
	figure := plot.New()
	fmt.Println(heat.Min, heat.Max, plotutil.AddLines(figure, "curve", curve{3, 8}), figure.Y.Min, figure.Y.Max)

	var level decibels
	fmt.Println(fmt.Sscan("-30dB", &level))
	fmt.Println(level)
}
