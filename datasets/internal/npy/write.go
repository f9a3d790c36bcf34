package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/rdrls/lab/datasets/internal/array"
)

// Write writes an array in NPY version 1.0, as little-endian doubles, complex doubles or Unicode text.
func Write(w io.Writer, a array.Array) error {
	descr, longest := "<f8", 1
	for _, s := range a.Text {
		longest = max(longest, utf8.RuneCountInString(s))
	}
	if a.IsText {
		descr = "<U" + strconv.Itoa(longest)
	}
	values := a.Values
	if a.IsComplex {
		descr, values = "<c16", make([]float64, 0, 2*len(a.Values))
		for i, re := range a.Values {
			values = append(values, re, a.Imaginary[i])
		}
	}
	shape := ""
	for _, size := range a.Shape {
		shape += strconv.Itoa(size) + ", "
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, strings.TrimSuffix(shape, " "))
	// The data start at a multiple of 64 bytes, after the magic, the version, the length and a newline.
	dictionary += strings.Repeat(" ", -(len(magic)+4+len(dictionary)+1)&63) + "\n"

	out := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dictionary)))
	out = array.AppendValues(append(out, dictionary...), values)
	for _, s := range a.Text {
		for _, r := range s {
			out = binary.LittleEndian.AppendUint32(out, uint32(r))
		}
		out = append(out, make([]byte, 4*(longest-utf8.RuneCountInString(s)))...)
	}
	_, err := w.Write(out)
	return err
}

// WriteArchive writes an .npz file. The same arrays always give the same bytes.
func WriteArchive(w io.Writer, arrays []array.Array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: a.Name + ".npy", Method: zip.Deflate, Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return err
		}
		if err := Write(member, a); err != nil {
			return err
		}
	}
	return archive.Close()
}
