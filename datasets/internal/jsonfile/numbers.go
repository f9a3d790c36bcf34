package jsonfile

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// Number is a float64 that survives JSON, which has no infinity or NaN. Those
// become the texts that Python's float and JavaScript's Number read.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(n)), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	value, err := strconv.ParseFloat(string(bytes.Trim(data, "\" \t\r\n")), 64)
	if err != nil {
		return fmt.Errorf("%.40s is not a number", data)
	}
	*n = Number(value)
	return nil
}

// Numbers is a list of [Number].
type Numbers []float64

// MarshalJSON implements json.Marshaler.
func (n Numbers) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for i, value := range n {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendNumber(out, value)
	}
	return append(out, ']'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return fmt.Errorf("%.40s is not a list of numbers", data)
	}
	*n = Numbers{}
	inside := bytes.TrimSpace(data[1 : len(data)-1])
	if len(inside) == 0 {
		return nil
	}
	for item := range bytes.SplitSeq(inside, []byte(",")) {
		var value Number
		if err := value.UnmarshalJSON(item); err != nil {
			return err
		}
		*n = append(*n, float64(value))
	}
	return nil
}

func appendNumber(out []byte, value float64) []byte {
	switch {
	case math.IsNaN(value):
		return append(out, `"NaN"`...)
	case math.IsInf(value, 1):
		return append(out, `"Infinity"`...)
	case math.IsInf(value, -1):
		return append(out, `"-Infinity"`...)
	}
	return strconv.AppendFloat(out, value, 'g', -1, 64)
}
