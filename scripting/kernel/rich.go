package kernel

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"html"
	"strings"

	"github.com/rdrls/lab/internal/ambient"
	"github.com/rdrls/lab/internal/jupyter/wire"
	"github.com/rdrls/lab/scripting/internal/display"
)

// show displays a figure.
func (o *output) show(p ambient.Picture) error {
	o.send("display_data", wire.Display{
		Data:     wire.Bundle{}.Set("text/plain", p.Title).Set("image/png", base64.StdEncoding.EncodeToString(p.PNG)),
		Metadata: wire.Bundle{"image/png": fmt.Appendf(nil, `{"width":%d}`, p.Width)},
	})
	return nil
}

// progress starts a bar, which updates in place and is blank once the run has ended.
func (o *output) progress(label string) func(ambient.Progress) {
	var id string
	return func(p ambient.Progress) {
		if id == "" && (p.Ended || p.Elapsed < display.ProgressDelay) {
			return
		}
		kind := "update_display_data"
		if id == "" {
			if id = o.takeBar(); id == "" {
				kind, id = "display_data", rand.Text()
			}
		}
		data := wire.Bundle{}.Set("text/plain", "")
		if !p.Ended {
			text := display.Progress(p)
			data.Set("text/plain", strings.TrimSpace(label+" "+text))
			data.Set("text/html", fmt.Sprintf(`%s <progress value="%.3f"></progress> %s`, html.EscapeString(label), p.Done, text))
		}
		o.send(kind, wire.Display{Data: data, Metadata: wire.Bundle{}, Transient: wire.Transient{DisplayID: id}})
		if p.Ended {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.idleBars, id = append(o.idleBars, id), ""
		}
	}
}

// takeBar returns a blank display of this cell, if there is one, so that a loop of runs does not pile them up.
func (o *output) takeBar() (id string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if n := len(o.idleBars); n > 0 {
		id, o.idleBars = o.idleBars[n-1], o.idleBars[:n-1]
	}
	return id
}
