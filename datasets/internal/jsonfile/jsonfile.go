// Package jsonfile reads and writes JSON that people edit by hand.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"regexp"
	"strings"

	"github.com/rdrls/lab/datasets/internal/text"
)

// MaxBytes is the size of the largest file that Read takes.
const MaxBytes = 1 << 30

// File is well-formed JSON that remembers where it came from.
type File struct {
	path string
	data []byte
}

// Read reads a file in any encoding and checks its syntax.
func Read(path string) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return File{}, fmt.Errorf("%s has %d MB; the limit for JSON is %d MB", path, info.Size()>>20, MaxBytes>>20)
	}
	data, err := io.ReadAll(io.LimitReader(text.Unicode(file), MaxBytes))
	if err != nil {
		return File{}, err
	}
	f := File{path, text.Repair(data)}
	if !bytes.HasPrefix(bytes.TrimSpace(f.data), []byte("{")) {
		return f, fmt.Errorf("%s is not a saved experiment or result, which are JSON and start with {", path)
	}
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(f.data, &struct{}{}), &syntax) {
		return f, fmt.Errorf("%s: %w; JSON allows no comments, no comma after the last item and no unclosed bracket", f.place(int(syntax.Offset)-1), syntax)
	}
	return f, f.checkKeys()
}

// checkKeys refuses a key given twice, of which a decoder would silently keep the last.
func (f File) checkKeys() error {
	var open []map[string]bool
	for at := 0; at < len(f.data); at++ {
		switch f.data[at] {
		case '{':
			open = append(open, map[string]bool{})
		case '}':
			open = open[:len(open)-1]
		case '"':
			start := at
			at = stringEnd(f.data, at)
			if !bytes.HasPrefix(bytes.TrimLeft(f.data[at+1:], " \t\r\n"), []byte(":")) {
				continue
			}
			key := strings.ToLower(string(f.data[start : at+1]))
			if open[len(open)-1][key] {
				return fmt.Errorf("%s: the key %s is given twice; remove one", f.place(start), key)
			}
			open[len(open)-1][key] = true
		}
	}
	return nil
}

// stringEnd returns the place of the quote that closes the one at start.
func stringEnd(data []byte, start int) int {
	at := start + 1
	for ; data[at] != '"'; at++ {
		if data[at] == '\\' {
			at++
		}
	}
	return at
}

// Decode fills a pointer, passing over keys that it has no field for.
func (f File) Decode(pointer any) error { return f.Explain(json.Unmarshal(f.data, pointer), f.data) }

// DecodeAll is Decode that refuses such keys.
func (f File) DecodeAll(pointer any) error {
	decoder := json.NewDecoder(bytes.NewReader(f.data))
	decoder.DisallowUnknownFields()
	return f.Explain(decoder.Decode(pointer), f.data)
}

// Bytes returns the file's value, as UTF-8.
func (f File) Bytes() []byte { return bytes.TrimSpace(f.data) }

var quotedWord = regexp.MustCompile(`"[^"]+"`)

// Explain rewords an error from decoding a part of the file, and adds its line where that can be told.
func (f File) Explain(err error, part []byte) error {
	if err == nil {
		return nil
	}
	start := max(bytes.Index(f.data, part), 0)
	var wrong *json.UnmarshalTypeError
	if errors.As(err, &wrong) {
		return fmt.Errorf("%s: %s must be %s, but is the JSON %s", f.place(start+int(wrong.Offset)-1), wrong.Field, describe(wrong.Type), wrong.Value)
	}
	if key, unknown := strings.CutPrefix(err.Error(), "json: unknown field "); unknown {
		err = fmt.Errorf("the key %s does not belong here; check its spelling against a saved file", key)
	}
	if word := quotedWord.Find([]byte(err.Error())); word != nil && bytes.Count(part, word) == 1 {
		return fmt.Errorf("%s: %w", f.place(start+bytes.Index(part, word)), err)
	}
	return fmt.Errorf("%s: %w", f.path, err)
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int:
		return "a whole number"
	case reflect.Uint64:
		return "a whole number from 0 up"
	case reflect.Float64:
		return "a number"
	case reflect.String:
		return "text in quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice, reflect.Array:
		return "a list in [ ]"
	}
	return "an object in { }"
}

func (f File) place(offset int) string {
	before := f.data[:min(max(offset, 0), len(f.data))]
	return fmt.Sprintf("%s, line %d", f.path, bytes.Count(before, []byte("\n"))+1)
}
