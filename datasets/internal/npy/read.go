// Package npy reads and writes NumPy's .npy (versions 1.0 to 3.0) and .npz files.
//
// The npyio module is not used because it depends on the order of the header's keys, which the
// specification forbids, has no version 3.0, and allocates whatever a header claims.
package npy

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/array"
	"github.com/rdrls/lab/datasets/internal/text"
)

const (
	magic          = "\x93NUMPY"
	maxHeaderBytes = 1 << 20
	maxTextBytes   = 256 << 20
)

// The header is a Python dictionary, whose keys may come in any order. Python 2 wrote 3L for 3.
var (
	descrKey   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	fortranKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
	typeCode   = regexp.MustCompile(`^([<>|=]?)([a-zA-Z?])(\d{0,6})(?:\[(\w+)\])?$`)
)

var secondsIn = map[string]float64{"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

type header struct {
	array.Encoding
	fortran bool
	// unit is the seconds in one step of a date or a duration, or 0.
	unit float64
}

// Read reads an array from a stream of size bytes. Unless load is set it stops after the header.
func Read(r io.Reader, size int64, name string, load bool) (array.Array, error) {
	a := array.Array{Name: name}
	dictionary, err := readDictionary(r)
	if err != nil {
		return a, err
	}
	h, err := parseHeader(dictionary, &a)
	if err != nil || !load || a.Unreadable != "" {
		return a, err
	}
	if err := a.CheckSize(); err != nil {
		return a, err
	}
	count := int(array.Count(a.Shape))
	if a.IsComplex {
		count *= 2
	}
	if int64(count)*int64(h.Bytes) > size {
		return a, fmt.Errorf("%s claims to be %s, but %w", name, a.Size(), array.ErrCutShort)
	}
	if a.IsText {
		a.Text, err = h.readTexts(r, count)
	} else {
		a.Values, err = h.Read(r, count)
	}
	if a.IsComplex && err == nil {
		a.Imaginary = make([]float64, count/2)
		for i := range a.Imaginary {
			a.Values[i], a.Imaginary[i] = a.Values[2*i], a.Values[2*i+1]
		}
		a.Values = a.Values[:count/2]
	}
	for i := 0; h.unit != 0 && i < len(a.Values); i++ {
		if a.Values[i] == math.MinInt64 { // NaT
			a.Values[i] = math.NaN()
		} else if h.unit < 1 {
			a.Values[i] /= math.Round(1 / h.unit)
		} else {
			a.Values[i] *= h.unit
		}
	}
	if next := make([]byte, len(magic)); err == nil && array.Fill(r, next) == nil && string(next) == magic {
		return a, errors.New("it holds several arrays, saved one after another; join them with numpy.concatenate, or save them with numpy.savez")
	}
	if h.fortran && err == nil {
		a.Values, a.Imaginary, a.Text = array.ReverseAxes(a.Values, a.Shape), array.ReverseAxes(a.Imaginary, a.Shape), array.ReverseAxes(a.Text, a.Shape)
	}
	return a, err
}

func readDictionary(r io.Reader) (string, error) {
	var start [12]byte
	if err := array.Fill(r, start[:10]); err != nil {
		return "", err
	}
	if string(start[:6]) != magic {
		return "", errors.New("it does not start as NumPy's files do")
	}
	switch major, minor := start[6], start[7]; {
	case major < 1 || major > 3 || minor != 0:
		return "", fmt.Errorf("it has NPY version %d.%d, and rdrls reads 1.0, 2.0 and 3.0", major, minor)
	case major > 1:
		if err := array.Fill(r, start[10:]); err != nil {
			return "", err
		}
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeaderBytes {
		return "", fmt.Errorf("its header claims %d bytes, which is over the limit of %d", length, maxHeaderBytes)
	}
	dictionary := make([]byte, length)
	err := array.Fill(r, dictionary)
	return string(dictionary), err
}

func parseHeader(dictionary string, a *array.Array) (h header, err error) {
	descr, fortran, shape := descrKey.FindStringSubmatch(dictionary), fortranKey.FindStringSubmatch(dictionary), shapeKey.FindStringSubmatch(dictionary)
	if descr == nil || fortran == nil || shape == nil {
		return h, errors.New("its header lacks a valid descr, fortran_order or shape, so it is damaged")
	}
	for _, word := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		size, err := strconv.Atoi(word)
		if a.Shape = append(a.Shape, size); err != nil || len(a.Shape) > array.MaxAxes {
			return h, fmt.Errorf("its header claims the shape (%.60s), which is over the limit of %d values on %d axes", shape[1], array.MaxValues, array.MaxAxes)
		}
	}
	code := typeCode.FindStringSubmatch(descr[1])
	if code == nil {
		a.Unreadable = "a record array; save each field as its own array with numpy.savez"
		return h, nil
	}
	h.fortran, h.Kind, h.Order = fortran[1] == "True", code[2][0], binary.LittleEndian
	h.Bytes, _ = strconv.Atoi(code[3]) // none is 0
	if code[1] == ">" {
		h.Order = binary.BigEndian
	}
	switch kind := h.Kind; {
	case kind == '?', kind == 'b' && h.Bytes == 1:
		h.Kind, h.Bytes = 'u', 1
	case (kind == 'i' || kind == 'u') && slices.Contains([]int{1, 2, 4, 8}, h.Bytes), kind == 'f' && slices.Contains([]int{2, 4, 8}, h.Bytes):
	case (kind == 'M' || kind == 'm') && h.Bytes == 8 && secondsIn[code[4]] != 0:
		h.Kind, h.unit, a.Dates = 'i', secondsIn[code[4]], kind == 'M'
	case kind == 'U':
		a.IsText, h.Bytes = true, 4*h.Bytes
	case kind == 'S':
		a.IsText = true
	case kind == 'c' && (h.Bytes == 8 || h.Bytes == 16):
		h.Kind, h.Bytes, a.IsComplex = 'f', h.Bytes/2, true
	case kind == 'c':
		a.Unreadable = fmt.Sprintf("of the type %s; save it after astype(complex)", descr[1])
	case kind == 'O':
		a.Unreadable = "made of pickled Python objects; save it after astype(float) or astype(str)"
	default:
		a.Unreadable = fmt.Sprintf("of the type %s; save it after astype(float)", descr[1])
	}
	return h, nil
}

func (h header) readTexts(r io.Reader, count int) ([]string, error) {
	if int64(count)*int64(h.Bytes+16) > maxTextBytes {
		return nil, fmt.Errorf("its text is over the limit of %d MB", maxTextBytes>>20)
	}
	texts, item := []string{}, make([]byte, h.Bytes)
	for range count {
		if err := array.Fill(r, item); err != nil {
			return nil, err
		}
		decoded := string(text.Repair(item))
		if h.Kind == 'U' {
			runes := make([]rune, len(item)/4)
			for i := range runes {
				runes[i] = rune(h.Order.Uint32(item[4*i:]))
			}
			decoded = string(runes)
		}
		texts = append(texts, strings.TrimRight(decoded, "\x00"))
	}
	return texts, nil
}

// ReadArchive lists the arrays in an .npz file, and loads the one with the given name.
func ReadArchive(r io.ReaderAt, size int64, load string) (arrays []array.Array, err error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("it is damaged or was not copied whole (%w)", err)
	}
	if len(archive.File) > array.MaxArrays {
		return nil, fmt.Errorf("it holds %d files, which is over the limit of %d", len(archive.File), array.MaxArrays)
	}
	for _, member := range archive.File {
		if member.Name == "[Content_Types].xml" || member.Name == "mimetype" {
			return nil, errors.New("it is a spreadsheet or document in a format that rdrls does not read; save it as .xlsx or CSV")
		}
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray || load != "" && name != load {
			continue
		}
		if member.CompressedSize64 > uint64(size) || member.UncompressedSize64/array.MaxRatio > member.CompressedSize64 {
			return nil, fmt.Errorf("%s claims %d bytes, but %w", name, member.UncompressedSize64, array.ErrCutShort)
		}
		a, err := readMember(member, name, name == load && load != "")
		if err != nil {
			return nil, fmt.Errorf("in %s, %w", member.Name, err)
		}
		arrays = append(arrays, a)
	}
	if len(arrays) == 0 {
		return nil, errors.New("it is a zip archive with no NumPy arrays; unpack it and name the files inside")
	}
	return arrays, nil
}

func readMember(member *zip.File, name string, load bool) (array.Array, error) {
	r, err := member.Open()
	if err != nil {
		return array.Array{}, err
	}
	defer r.Close()
	a, err := Read(r, int64(member.UncompressedSize64), name, load)
	if err != nil || !load || a.Unreadable != "" {
		return a, err
	}
	// The checksum is tested on reaching the end.
	if extra, err := io.CopyN(io.Discard, r, 1); extra > 0 || !errors.Is(err, io.EOF) {
		return a, errors.New("the checksum or the length is wrong, so the file is damaged")
	}
	return a, nil
}
