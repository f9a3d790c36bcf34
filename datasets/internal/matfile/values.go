package matfile

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf16"

	"github.com/rdrls/lab/datasets/internal/array"
	"github.com/rdrls/lab/datasets/internal/text"
)

const (
	maxSparseCells = 25_000_000
	maxLetters     = 1 << 24
)

// readDense takes the stored type from the element's tag, since MATLAB stores
// doubles in the smallest type that holds them.
func readDense(e *element, a *array.Array, logical bool) error {
	if err := a.CheckSize(); err != nil {
		return err
	}
	count := int(array.Count(a.Shape))
	values, err := e.nextNumbers(count)
	if err != nil {
		return err
	}
	// Octave marks a sparse logical matrix as dense, so that its row indices come where the values should.
	if logical && e.child.kind == miInt32 && e.N > e.child.padding {
		return fmt.Errorf("%s is a sparse logical matrix, which Octave saves wrongly; save double(%[1]s) instead", a.Name)
	}
	if len(values) != count {
		return fmt.Errorf("%s claims to be %s, but %w", a.Name, a.Size(), array.ErrCutShort)
	}
	if a.Values = array.ReverseAxes(values, a.Shape); !a.IsComplex {
		return nil
	}
	imaginary := array.Array{Name: a.Name, Shape: a.Shape}
	err = readDense(e, &imaginary, false)
	a.Imaginary = imaginary.Values
	return err
}

// readSparse fills in the zeros of a matrix stored by compressed columns.
func readSparse(e *element, a *array.Array, logical bool) error {
	if len(a.Shape) != 2 {
		return errDamaged
	}
	height, width := a.Shape[0], a.Shape[1]
	if array.Count(a.Shape) > maxSparseCells || width > maxSparseCells {
		return fmt.Errorf("the sparse %s is %s, which is over the limit of %d cells; save a network this large as a list of edges", a.Name, a.Size(), maxSparseCells)
	}
	rows, err := e.nextNumbers(maxSparseCells)
	if err != nil {
		return err
	}
	starts, err := e.nextNumbers(width + 1)
	if err != nil {
		return err
	}
	stored, err := e.next()
	if err != nil {
		return err
	}
	if len(starts) != width+1 || !isIndex(starts[width], len(rows)) {
		return errDamaged
	}
	// MATLAB tags a logical matrix's values as doubles, but gives each one byte.
	if logical && stored.kind == miDouble && stored.size < 8*int64(starts[width]) {
		stored.kind = miUint8
	}
	values, err := stored.numbers(maxSparseCells)
	if err != nil {
		return err
	}
	a.Values = make([]float64, height*width)
	for column := range width {
		if !isIndex(starts[column+1], min(len(rows), len(values))) || !isIndex(starts[column], int(starts[column+1])) {
			return errDamaged
		}
		for at := int(starts[column]); at < int(starts[column+1]); at++ {
			if !isIndex(rows[at], height-1) {
				return errDamaged
			}
			a.Values[int(rows[at])*width+column] += values[at] // SciPy keeps repeated entries, and means their sum
		}
	}
	return nil
}

// characters reads a char matrix as one text for each row. Text that makes no
// sense is only marked, so that it does not keep the numbers from being read.
func (r *reader) characters(e *element, a *array.Array) error {
	count, height := array.Count(a.Shape), a.Shape[0]
	if count == 0 {
		*a = array.String(a.Name, "")
		return nil
	}
	if count > float64(maxLetters-r.letters) || len(a.Shape) > 2 {
		a.Unreadable = "text too large to be names"
		return nil
	}
	r.letters += int(count)
	codes, err := e.nextNumbers(4 * int(count))
	if err != nil {
		return err
	}
	letters := decodeLetters(codes, e.child.kind, height > 1 && len(codes) == int(count))
	if height == 1 {
		*a = array.String(a.Name, joinSurrogates(letters))
		return nil
	}
	if len(letters) != int(count) {
		a.Unreadable = "text in an unknown encoding; save it as a cell array with cellstr"
		return nil
	}
	letters = array.ReverseAxes(letters, a.Shape)
	texts := make([]string, height)
	for i := range texts {
		row := letters[i*a.Shape[1]:][:a.Shape[1]]
		if texts[i] = joinSurrogates(row); encodings[e.child.kind].Bytes == 1 && len(codes) == int(count) {
			texts[i] = decodeBytes(row) // Octave pads its rows byte by byte
		}
		texts[i] = strings.TrimRight(texts[i], " \x00")
	}
	*a = array.List(a.Name, texts)
	return nil
}

func decodeLetters(codes []float64, kind uint32, oneEach bool) []rune {
	letters, raw := make([]rune, len(codes)), make([]byte, len(codes))
	for i, code := range codes {
		letters[i], raw[i] = rune(min(max(code, 0), math.MaxInt32)), byte(int64(code))
	}
	if encodings[kind].Bytes == 1 && !oneEach {
		return []rune(string(text.Repair(raw)))
	}
	return letters
}

func decodeBytes(codes []rune) string {
	raw := make([]byte, len(codes))
	for i, code := range codes {
		raw[i] = byte(code)
	}
	return string(text.Repair(raw))
}

func joinSurrogates(letters []rune) string {
	var joined strings.Builder
	for i := 0; i < len(letters); i++ {
		letter := letters[i]
		if utf16.IsSurrogate(letter) && i+1 < len(letters) {
			i++
			letter = utf16.DecodeRune(letter, letters[i])
		}
		joined.WriteRune(letter)
	}
	return joined.String()
}
