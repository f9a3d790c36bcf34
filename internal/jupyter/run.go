package jupyter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rdrls/lab/internal/jupyter/ipynb"
	"github.com/rdrls/lab/internal/jupyter/wire"
)

// Run runs a notebook's code cells in order and replaces their outputs, stopping at one that fails.
// It honours nbclient's tags raises-exception and skip-execution. Progress is told each cell's index.
func (c *Client) Run(ctx context.Context, notebook *ipynb.Notebook, progress func(index int)) error {
	for _, cell := range notebook.Cells {
		if !cell.HasTag("skip-execution") {
			cell.Count, cell.Outputs = 0, nil
		}
	}
	recorder := recorder{displays: map[string][]*ipynb.Output{}, outputs: map[*ipynb.Cell][]*ipynb.Output{}}
	defer recorder.finish()
	for i, cell := range notebook.Cells {
		if cell.Type != "code" || strings.TrimSpace(cell.Source) == "" || cell.Replaced || cell.HasTag("skip-execution") {
			continue
		}
		progress(i)
		failure, err := c.execute(ctx, cell, &recorder)
		if failure != nil && !cell.HasTag("raises-exception") {
			err = errors.New(recorder.cause(cell, *failure))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("cell %d (%s) failed: %w", i+1, opening(cell.Source), err)
		}
	}
	return nil
}

// opening quotes the start of a cell, by which its author will know it.
func opening(source string) string {
	for line := range strings.Lines(source) {
		if line = strings.TrimSpace(line); line != "" && line != "%%" {
			return fmt.Sprintf("%.40q", line)
		}
	}
	return "empty"
}

// execute runs one cell, until it has both the reply and all the output.
func (c *Client) execute(ctx context.Context, cell *ipynb.Cell, r *recorder) (*wire.Failure, error) {
	id, err := c.session.Send(c.shell, nil, wire.Message{}, "execute_request", wire.ExecuteRequest{
		Code: strings.ReplaceAll(cell.Source, "\r\n", "\n"), StoreHistory: true, UserExpressions: map[string]string{},
	})
	if err != nil {
		return nil, err
	}
	var reply struct {
		Status string `json:"status"`
		Count  int    `json:"execution_count"`
		wire.Failure
	}
	for status := (wire.Status{}); reply.Status == "" || status.State != "idle"; {
		m, err := c.next(ctx, nil)
		switch {
		case err != nil || m.ParentID != id:
		case m.Type == "execute_reply":
			err = json.Unmarshal(m.Content, &reply)
		case m.Type == "status":
			err = json.Unmarshal(m.Content, &status)
		default:
			err = r.record(cell, m)
		}
		if err != nil {
			return nil, err
		}
	}
	if cell.Count = reply.Count; reply.Status != "ok" {
		return &reply.Failure, nil
	}
	return nil, nil
}

// recorder turns published messages into outputs.
type recorder struct {
	outputs map[*ipynb.Cell][]*ipynb.Output
	// displays holds the outputs that a later message, from any cell, may update.
	displays map[string][]*ipynb.Output
}

func (r *recorder) record(cell *ipynb.Cell, m wire.Message) error {
	if m.Type == "clear_output" {
		r.outputs[cell] = nil
	}
	if !slices.Contains([]string{"stream", "error", "execute_result", "display_data", "update_display_data"}, m.Type) {
		return nil
	}
	var content struct {
		ipynb.Output
		Transient wire.Transient `json:"transient"`
	}
	if err := json.Unmarshal(m.Content, &content); err != nil {
		return fmt.Errorf("the kernel sent a malformed %s: %w", m.Type, err)
	}
	output, id := &content.Output, content.Transient.DisplayID
	for _, shown := range r.displays[id] {
		shown.Data, shown.Metadata = output.Data, output.Metadata
	}
	if output.Type = m.Type; m.Type == "update_display_data" {
		return nil
	}
	if r.outputs[cell] = append(r.outputs[cell], output); id != "" {
		r.displays[id] = append(r.displays[id], output)
	}
	return nil
}

// finish gives the cells their outputs, without the spent progress bars, and with each run of a stream in one piece.
func (r *recorder) finish() {
	for cell, outputs := range r.outputs {
		outputs = slices.DeleteFunc(outputs, (*ipynb.Output).IsBlank)
		for len(outputs) > 0 {
			first := *outputs[0]
			var text strings.Builder
			text.WriteString(string(first.Text))
			for outputs = outputs[1:]; first.Type == "stream" && len(outputs) > 0 && outputs[0].Name == first.Name; outputs = outputs[1:] {
				text.WriteString(string(outputs[0].Text))
			}
			first.Text = ipynb.Text(text.String())
			cell.Outputs = append(cell.Outputs, first)
		}
	}
}

var (
	colour = regexp.MustCompile("\x1b\\[[0-9;]*m")
	crash  = regexp.MustCompile(`(?m)^(panic|fatal error): .*`)
)

// cause says in one line why a cell failed. GoNB reports only an exit status, so a panic is looked for in its output.
func (r *recorder) cause(cell *ipynb.Cell, failure wire.Failure) string {
	var stderr strings.Builder
	for _, output := range r.outputs[cell] {
		if output.Name == "stderr" {
			stderr.WriteString(string(output.Text))
		}
	}
	cause := cmp.Or(failure.Value, failure.Name)
	if strings.HasPrefix(cause, "exit status") {
		lines := strings.Split(strings.TrimSpace(stderr.String()), "\n")
		if said := cmp.Or(crash.FindString(stderr.String()), lines[len(lines)-1]); said != "" && said != cause {
			cause = said + "; " + cause
		}
	}
	return strings.Join(strings.Fields(colour.ReplaceAllString(cause, "")), " ")
}
