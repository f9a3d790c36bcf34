package ambient

import (
	"crypto/rand"
	"fmt"
	"html"
	"strings"
	"sync"
	"sync/atomic"
)

// Output is one of a cell's outputs: a picture, or else HTML, or else text. With none of them it is blank.
type Output struct {
	// ID, if set, lets a later output with the same ID replace this one.
	ID         string
	Text, HTML string
	PNG        []byte
	Width      int
}

// Notebook shows figures and progress in the same way on either kernel.
type Notebook struct {
	// Send adds an output to the running cell, or replaces the one that has its ID.
	Send func(Output) error

	// quiet is set while a slider's figure is redrawn, when there is no cell to add outputs to.
	quiet atomic.Bool

	mu   sync.Mutex
	cell int
	// blank holds the IDs of the cell's spent outputs, so that a loop of runs does not pile them up.
	blank []string
}

// BeginCell notes that later outputs belong to another cell.
func (n *Notebook) BeginCell() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.cell, n.blank = n.cell+1, nil
}

// Show displays a picture. It replaces the one that this cell showed with the same ID, if that is not empty.
func (n *Notebook) Show(id string, p Picture) error {
	if id != "" {
		n.mu.Lock()
		id = fmt.Sprint(id, "-", n.cell)
		n.mu.Unlock()
	}
	return n.Send(p.output(id))
}

func (p Picture) output(id string) Output {
	return Output{ID: id, Text: p.Title, PNG: p.PNG, Width: p.Width}
}

// borrow returns the ID for an output that release will blank again.
func (n *Notebook) borrow() (id string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if last := len(n.blank) - 1; last >= 0 {
		id, n.blank = n.blank[last], n.blank[:last]
		return id
	}
	return rand.Text()
}

func (n *Notebook) release(id string) {
	if id == "" {
		return
	}
	_ = n.Send(Output{ID: id}) // a run must not fail for want of its display
	n.mu.Lock()
	defer n.mu.Unlock()
	n.blank = append(n.blank, id)
}

// Progress starts a bar, which updates in place and is blank once the run has ended.
func (n *Notebook) Progress(label string) func(Progress) {
	var bar string
	return func(p Progress) {
		if p.Ended {
			n.release(bar)
			bar = ""
			return
		}
		if p.Elapsed < ProgressDelay || n.quiet.Load() {
			return
		}
		if bar == "" {
			bar = n.borrow()
		}
		_ = n.Send(Output{
			ID: bar, Text: strings.TrimSpace(label + " " + p.Words()),
			HTML: fmt.Sprintf(`%s <progress value="%.3f"></progress> %s`, html.EscapeString(label), p.Done, p.Words()),
		})
	}
}
