package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
)

type RangeError struct {
	Value float64
	Cause error
}

func (e *RangeError) Error() string { return fmt.Sprint("range ", e.Value, ": ", e.Cause) }
func (e *RangeError) Unwrap() error { return e.Cause }

type Code int

func (c Code) Error() string        { return "code " + strconv.Itoa(int(c)) }
func (c Code) Is(target error) bool { return target == io.EOF }
func (Code) Timeout() bool          { return true }

type Many []error

func (m Many) Error() string   { return "many" }
func (m Many) Unwrap() []error { return m }

var ErrBase = errors.New("base")

func main() {
	err := fmt.Errorf("outer: %w", &RangeError{2, errors.Join(ErrBase, Code(3))})
	var r *RangeError
	var c Code
	var timeout interface{ Timeout() bool }
	var path *fs.PathError
	fmt.Println(err, errors.Is(err, ErrBase), errors.Is(err, Code(3)), errors.Is(err, Code(4)), errors.Is(err, io.EOF))
	fmt.Println(errors.As(err, &r), r.Value, errors.As(err, &c), c, errors.As(err, &timeout), timeout.Timeout(), errors.As(err, &path))
	fmt.Println(errors.Unwrap(err) == error(r), errors.Is(Many{nil, Code(1)}, Code(1)), errors.Is(Many{}, Many{}), errors.Unwrap(Many{ErrBase}))
	_, err = os.Open("no-such-file")
	fmt.Println(errors.As(&RangeError{Cause: err}, &path), path.Op, errors.Is(err, os.ErrNotExist))
	_, err = strconv.Atoi("x")
	if e, ok := err.(*strconv.NumError); ok {
		fmt.Println(e.Func, e.Err == strconv.ErrSyntax)
	}
}
