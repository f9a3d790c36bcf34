package plots

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
	"golang.org/x/term"

	"github.com/rdrls/lab/internal/ambient"
	"github.com/rdrls/lab/rdrls"
)

func init() {
	if gonbui.IsNotebook {
		ambient.Set(ambient.Host{Show: showInGoNB, Progress: progressInGoNB})
	}
}

// Show displays a drawing. In a notebook it appears inline. Anywhere else Show
// prints a text chart and saves a PNG in the working folder, under a new name
// that it prints. An error goes to standard error too, so it is safe to ignore.
func Show(d Drawing) error {
	image, err := render(d, ".png", screenDPI)
	if err == nil {
		show := ambient.Get().Show
		if show == nil {
			show = showInTerminal
		}
		width, _ := sizeOf(d)
		err = show(ambient.Picture{
			Title: cmp.Or(printable(titleOf(d)), "figure"), PNG: image, Width: int(width.Dots(screenDPI)),
			Text: func(columns, rows int) string { return asText(d, columns, rows) },
		})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "plots.Show:", err)
	}
	return err
}

func showInTerminal(p ambient.Picture) error {
	columns := 80
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		columns = min(width, 120)
	}
	fmt.Print(p.Text(columns, 22))
	for n := 1; ; n++ {
		name := fmt.Sprintf("figure-%d.png", n)
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err == nil {
			_, err = file.Write(p.PNG)
			err = errors.Join(err, file.Close())
		}
		if err == nil {
			fmt.Println("saved", name)
		}
		return err
	}
}

func showInGoNB(p ambient.Picture) error {
	gonbui.SendData(&protocol.DisplayData{Data: map[protocol.MIMEType]any{protocol.MIMEImagePNG: p.PNG, protocol.MIMETextPlain: p.Title}})
	gonbui.Sync() // or the program may end before the figure arrives
	return gonbui.Error()
}

// Progress returns a function for [rdrls.Experiment.Progress] that shows a bar with
// the time left: inline in a notebook, and elsewhere on standard error if that is a terminal.
func Progress(label string) func(rdrls.Progress) {
	begin := ambient.Get().Progress
	if begin == nil {
		begin = progressInTerminal
	}
	var update func(ambient.Progress)
	return func(p rdrls.Progress) {
		if update == nil {
			update = begin(label)
		}
		if update(ambient.Progress(p)); p.Ended {
			update = nil // the next run gets a bar of its own
		}
	}
}

func progressText(p ambient.Progress) string {
	if p.Left == 0 {
		return fmt.Sprintf("%3.0f%%", 100*p.Done)
	}
	return fmt.Sprintf("%3.0f%%, %v left", 100*p.Done, (p.Left + time.Second/2).Round(time.Second))
}

func progressInTerminal(label string) func(ambient.Progress) {
	const cells, clearLine = 24, "\r\x1b[K"
	onTerminal := term.IsTerminal(int(os.Stderr.Fd()))
	return func(p ambient.Progress) {
		switch {
		case !onTerminal:
		case p.Ended:
			fmt.Fprint(os.Stderr, clearLine)
		default:
			bar := strings.Repeat("=", max(0, min(int(p.Done*cells), cells)))
			fmt.Fprint(os.Stderr, clearLine, strings.TrimSpace(fmt.Sprintf("%.30s [%-*s] %s", printable(label), cells, bar, progressText(p))))
		}
	}
}

func progressInGoNB(label string) func(ambient.Progress) {
	id, shown := gonbui.UniqueId(), false
	return func(p ambient.Progress) {
		switch {
		case !p.Ended && p.Elapsed > time.Second/2:
			shown = true
			gonbui.UpdateHTML(id, fmt.Sprintf(`%s <progress value="%.3f"></progress> %s`, html.EscapeString(label), p.Done, progressText(p)))
		case p.Ended && shown:
			gonbui.UpdateHTML(id, "")
			gonbui.Sync()
		}
	}
}
