package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/array"
)

var little = binary.LittleEndian

// Write writes compressed variables, as save -v7 does. A vector becomes a
// column, and a list of texts a cell array.
func Write(w io.Writer, arrays []array.Array) error {
	// The text is followed by an empty subsystem offset, the version and the byte order.
	if _, err := fmt.Fprintf(w, "%-116s%s\x00\x01IM", "MATLAB 5.0 MAT-file, written by rdrls", make([]byte, 8)); err != nil {
		return err
	}
	for _, a := range arrays {
		if 8*(len(a.Values)+len(a.Imaginary)) > math.MaxInt32-1024 {
			return fmt.Errorf("%s is %s, and MAT v5 holds at most 2 GB in a variable; save as .npz", a.Name, a.Size())
		}
		var packed bytes.Buffer
		deflate := zlib.NewWriter(&packed)
		_, _ = deflate.Write(encode(a)) // a Buffer never fails
		_ = deflate.Close()
		// Compressed elements alone are not padded.
		if _, err := w.Write(append(appendTag(nil, miCompressed, packed.Len()), packed.Bytes()...)); err != nil {
			return err
		}
	}
	return nil
}

func encode(a array.Array) []byte {
	shape := append(slices.Clone(a.Shape), 1, 1)[:max(2, len(a.Shape))]
	class, contents := mxDouble, []byte(nil)
	switch {
	case !a.IsText:
		reversed := slices.Clone(shape)
		slices.Reverse(reversed)
		contents = appendElement(nil, miDouble, array.AppendValues(nil, array.ReverseAxes(a.Values, reversed)))
		if a.IsComplex {
			class, contents = class|complexFlag, appendElement(contents, miDouble, array.AppendValues(nil, array.ReverseAxes(a.Imaginary, reversed)))
		}
	case len(a.Shape) > 0:
		class = mxCell
		for _, s := range a.Text {
			contents = append(contents, encode(array.String("", s))...)
		}
	default:
		class = mxChar
		shape, contents = encodeText([]rune(a.Text[0]))
	}
	var sizes []byte
	for _, size := range shape {
		sizes = little.AppendUint32(sizes, uint32(size))
	}
	heading := appendElement(nil, miUint32, little.AppendUint64(nil, uint64(class)))
	heading = appendElement(heading, miInt32, sizes)
	heading = appendElement(heading, miInt8, []byte(a.Name))
	return slices.Concat(appendTag(nil, miMatrix, len(heading)+len(contents)), heading, contents)
}

// encodeText uses one unit for each letter, since readers disagree on how to count longer ones.
func encodeText(letters []rune) (shape []int, contents []byte) {
	kind := uint32(miUTF16)
	if slices.ContainsFunc(letters, func(r rune) bool { return r > 0xffff }) {
		kind = miUTF32
	}
	var data []byte
	for _, letter := range letters {
		data = little.AppendUint32(data, uint32(letter))[:len(data)+encodings[kind].Bytes]
	}
	return []int{min(1, len(letters)), len(letters)}, appendElement(nil, kind, data)
}

func appendTag(out []byte, kind uint32, size int) []byte {
	return little.AppendUint32(little.AppendUint32(out, kind), uint32(size))
}

func appendElement(out []byte, kind uint32, data []byte) []byte {
	return append(append(appendTag(out, kind, len(data)), data...), make([]byte, -len(data)&7)...)
}
