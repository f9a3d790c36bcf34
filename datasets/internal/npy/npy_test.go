package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets/internal/array"
)

func file(dictionary, data string) []byte {
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dictionary))), dictionary+data...)
}

func typed(descr, shape, data string) []byte {
	return file(fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }\n", descr, shape), data)
}

func read(data []byte) (array.Array, error) {
	return Read(bytes.NewReader(data), int64(len(data)), "a", true)
}

// The specification lets keys come in any order, and older writers used other padding and Python 2's integers.
var allowed = map[string][]byte{
	"[2 3] [1 3 5 2 4 6]":                    file(`{"shape":(2L,3L),"fortran_order":True,"descr":"|u1"}`, "\x01\x02\x03\x04\x05\x06"),
	"[] [-2]":                                typed("|i1", "()", "\xfe"),
	"[0 3] []":                               typed("<f8", "(0, 3)", ""),
	"[1] [1.8446744073709552e+19]":           typed(">u8", "(1,)", strings.Repeat("\xff", 8)),
	"[4] [5.960464477539063e-08 -Inf NaN 1]": typed(">f2", "(4,)", "\x00\x01\xfc\x00\x7e\x00\x3c\x00"),
	"[2] [NaN 0.002]":                        typed(">M8[ms]", "(2,)", "\x80\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02"),
}

func TestHeadersThatTheSpecificationAllows(t *testing.T) {
	for want, data := range allowed {
		if a, err := read(data); err != nil || fmt.Sprint(a.Shape, a.Values) != want {
			t.Errorf("got %v %v, %v; want %s", a.Shape, a.Values, err, want)
		}
	}
}

func TestFalseClaimsAreRefused(t *testing.T) {
	for want, data := range map[string][]byte{
		"over the limit of 100000000 values":  typed("<f8", "(4294967296, 4294967296)", ""),
		"claims the shape":                    typed("<f8", "(99999999999999999999,)", ""),
		"claims to be 9000×9000, but it ends": typed("<f8", "(9000, 9000)", "12345678"),
		"lacks a valid":                       typed("<f8", "(-1,)", ""),
		"its text is over the limit":          typed("<U0", "(90000000,)", ""),
		"header claims 4294967295 bytes":      []byte(magic + "\x02\x00\xff\xff\xff\xff"),
		"version 4.0":                         []byte(magic + "\x04\x00\x00\x00"),
		"ends too soon":                       typed("<f8", "(2,)", "12345678"),
	} {
		if _, err := read(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDamagedArchivesAreRefused(t *testing.T) {
	member := typed("|u1", "(2,)", "ab")
	for want, size := range map[string]uint64{"checksum": uint64(len(member)), "claims 1099511627776 bytes": 1 << 40} {
		var out bytes.Buffer
		archive := zip.NewWriter(&out)
		w, _ := archive.CreateRaw(&zip.FileHeader{Name: "a.npy", CRC32: 1, CompressedSize64: uint64(len(member)), UncompressedSize64: size})
		_, _ = w.Write(member)
		_ = archive.Close()
		if _, err := ReadArchive(bytes.NewReader(out.Bytes()), int64(out.Len()), "a"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWrittenHeaderIsAligned(t *testing.T) {
	for axes := range 30 {
		var out bytes.Buffer
		shape := make([]int, axes)
		for i := range shape {
			shape[i] = 1
		}
		if err := Write(&out, array.Numbers("a", []float64{math.Pi}, shape...)); err != nil {
			t.Fatal(err)
		}
		end := 10 + int(binary.LittleEndian.Uint16(out.Bytes()[8:]))
		if end%64 != 0 || out.Bytes()[end-1] != '\n' || out.Len() != end+8 {
			t.Errorf("with %d axes the file is %q", axes, out.Bytes())
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, data := range allowed {
		f.Add(data)
	}
	f.Add(typed("<U1", "(2,)", "a\x00\x00\x00b\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := read(data)
		if err != nil || a.Unreadable != "" {
			return
		}
		var out bytes.Buffer
		if err := Write(&out, a); err != nil {
			t.Fatal(err)
		}
		again, err := read(out.Bytes())
		if err != nil || fmt.Sprint(again.Shape, again.Values, again.Text) != fmt.Sprint(a.Shape, a.Values, a.Text) {
			t.Errorf("%v came back as %v, %v", a, again, err)
		}
	})
}
