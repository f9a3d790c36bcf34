// Package ipynb reads and writes Jupyter notebooks in nbformat 4, keeping every field it has no use for.
package ipynb

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// object is a JSON object whose values are left as they were written.
type object map[string]json.RawMessage

func (o object) set(key string, value any) { o[key] = encode(value) }

func encode(value any) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // only this package's own plain values come here
	return text.Bytes()
}

// Notebook is a notebook file.
type Notebook struct {
	Cells            []*Cell
	fields, metadata object
}

// Cell is one cell of a notebook.
type Cell struct {
	// Type is "code", "markdown" or "raw".
	Type, Source string
	// Count and Outputs are written for code cells. A Count of zero means not run.
	Count   int
	Outputs []Output
	// Replaced keeps the cell from running, since the next one stands in for it. It is not saved.
	Replaced bool

	tags   []string
	fields object
}

// HasTag reports whether the cell's metadata lists a tag.
func (c *Cell) HasTag(tag string) bool { return slices.Contains(c.tags, tag) }

// Parse reads a notebook. It mends what tools often leave out, such as the IDs of cells.
func Parse(text string) (*Notebook, error) {
	n := &Notebook{}
	var file struct {
		Cells    *[]object `json:"cells"`
		Metadata object    `json:"metadata"`
		Major    int       `json:"nbformat"`
		Minor    int       `json:"nbformat_minor"`
	}
	if !utf8.ValidString(text) {
		return nil, errors.New("it is not UTF-8; save it again in that encoding")
	}
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return nil, notANotebook(text, err)
	}
	switch {
	case file.Major == 0:
		return nil, errors.New("not a notebook: it has no nbformat")
	case file.Major != 4:
		return nil, fmt.Errorf("its nbformat is %d, not 4; jupyter nbconvert --to notebook converts it", file.Major)
	case file.Cells == nil:
		return nil, errors.New("not a notebook: it has no cells")
	}
	_ = json.Unmarshal([]byte(text), &n.fields) // it has just been read as an object
	if n.metadata = file.Metadata; n.metadata == nil {
		n.metadata = object{}
	}
	for i, fields := range *file.Cells {
		cell, err := parseCell(fields)
		if err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, err)
		}
		n.Cells = append(n.Cells, cell)
		if fields["id"] != nil {
			file.Minor = max(file.Minor, firstMinorWithIDs)
		}
	}
	if n.fields.set("nbformat_minor", file.Minor); file.Minor >= firstMinorWithIDs {
		n.mendIDs()
	}
	return n, nil
}

const firstMinorWithIDs = 5

func notANotebook(text string, err error) error {
	var (
		syntax *json.SyntaxError
		kind   *json.UnmarshalTypeError
	)
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("not a notebook: it is empty")
	case errors.As(err, &syntax):
		return fmt.Errorf("not a notebook: line %d: %w", 1+strings.Count(text[:min(int(syntax.Offset), len(text))], "\n"), err)
	case errors.As(err, &kind):
		return fmt.Errorf("not a notebook: its %s cannot be a JSON %s", cmp.Or(kind.Field, "content"), kind.Value)
	}
	return err
}

func parseCell(fields object) (*Cell, error) {
	cell := &Cell{fields: fields}
	if json.Unmarshal(fields["cell_type"], &cell.Type) != nil || cell.Type == "" {
		return nil, errors.New("it has no cell_type")
	}
	if !slices.Contains([]string{"code", "markdown", "raw"}, cell.Type) {
		return nil, fmt.Errorf("its cell_type is %q, not code, markdown or raw", cell.Type)
	}
	var source Text
	if json.Unmarshal(fields["source"], &source) != nil {
		return nil, errors.New("its source is not text")
	}
	cell.Source = string(source)
	var metadata object
	if json.Unmarshal(fields["metadata"], &metadata) != nil || metadata == nil {
		fields.set("metadata", object{})
	}
	// Tags of another shape are not ours, and outputs that are damaged are replaced by a run.
	_ = json.Unmarshal(metadata["tags"], &cell.tags)
	_ = json.Unmarshal(fields["execution_count"], &cell.Count)
	_ = json.Unmarshal(fields["outputs"], &cell.Outputs)
	return cell, nil
}

var validID = regexp.MustCompile(`^[a-zA-Z0-9_-]{1,64}$`)

func (n *Notebook) mendIDs() {
	owner := map[string]*Cell{}
	var lacking []*Cell
	for _, cell := range n.Cells {
		var id string
		if json.Unmarshal(cell.fields["id"], &id) == nil && validID.MatchString(id) && owner[id] == nil {
			owner[id] = cell
		} else {
			lacking = append(lacking, cell)
		}
	}
	for next := 1; len(lacking) > 0; next++ {
		if id := fmt.Sprint("cell-", next); owner[id] == nil {
			lacking[0].fields.set("id", id)
			lacking = lacking[1:]
		}
	}
}

// InsertCode adds a code cell with one tag, at an index.
func (n *Notebook) InsertCode(index int, source, tag string) {
	cell := &Cell{Type: "code", Source: source, tags: []string{tag}, fields: object{}}
	cell.fields.set("cell_type", cell.Type)
	cell.fields.set("source", Text(source).lines())
	cell.fields.set("metadata", map[string][]string{"tags": cell.tags})
	n.Cells = slices.Insert(n.Cells, index, cell)
	var minor int
	if json.Unmarshal(n.fields["nbformat_minor"], &minor) == nil && minor >= firstMinorWithIDs {
		n.mendIDs()
	}
}

// Kernel returns the name and the language of the kernel that the notebook asks for, if it says.
func (n *Notebook) Kernel() (name, language string) {
	var spec, info struct{ Name, Language string }
	_, _ = json.Unmarshal(n.metadata["kernelspec"], &spec), json.Unmarshal(n.metadata["language_info"], &info) // both are optional
	return spec.Name, cmp.Or(spec.Language, info.Name)
}

// SetKernel makes the notebook ask for a Go kernel.
func (n *Notebook) SetKernel(name, displayName string) {
	n.metadata.set("kernelspec", map[string]string{"name": name, "display_name": displayName, "language": "go"})
}

// Bytes returns the notebook laid out as Jupyter would save it.
func (n *Notebook) Bytes() ([]byte, error) {
	cells := make([]object, len(n.Cells))
	for i, cell := range n.Cells {
		if cells[i] = cell.fields; cell.Type != "code" {
			continue
		}
		cell.fields.set("outputs", append([]Output{}, cell.Outputs...))
		if cell.fields.set("execution_count", cell.Count); cell.Count == 0 {
			cell.fields.set("execution_count", nil)
		}
	}
	n.fields.set("cells", cells)
	n.fields.set("metadata", n.metadata)
	var text bytes.Buffer
	err := json.Indent(&text, encode(n.fields), "", " ")
	return text.Bytes(), err
}
