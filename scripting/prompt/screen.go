package prompt

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/term"

	"github.com/rdrls/lab/internal/ambient"
	"github.com/rdrls/lab/scripting"
	"github.com/rdrls/lab/scripting/internal/display"
)

// screen shares the output streams between running code, the console's messages and a progress bar.
type screen struct {
	stdout, stderr *stream
	previous       ambient.Host

	mu       sync.Mutex
	barShown bool
	// open is the stream, if any, that has left the cursor in the middle of a line.
	open *stream
}

type stream struct {
	screen   *screen
	w        io.Writer
	terminal bool
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newScreen(stdout, stderr io.Writer) *screen {
	s := &screen{previous: ambient.Get()}
	s.stdout, s.stderr = &stream{s, stdout, isTerminal(stdout)}, &stream{s, stderr, isTerminal(stderr)}
	if s.stderr.terminal && os.Getenv("TERM") != "dumb" {
		ambient.Set(ambient.Host{Show: s.previous.Show, Progress: s.progress})
	}
	return s
}

func (s *screen) close() { ambient.Set(s.previous) }

// options sends a session's output here. The advice is given once, when interpreted code proves slow.
func (s *screen) options(advice string) scripting.Options {
	return scripting.Options{Stdout: s.stdout, Stderr: s.stderr, Slow: sync.OnceFunc(func() {
		s.complain("note: interpreted code is slow; " + advice)
	})}
}

func (w *stream) Write(text []byte) (int, error) {
	s := w.screen
	s.mu.Lock()
	defer s.mu.Unlock()
	if w.terminal && len(text) > 0 {
		s.eraseBar()
		if s.open = w; text[len(text)-1] == '\n' {
			s.open = nil
		}
	}
	return w.w.Write(text)
}

// endLine moves a terminal's cursor to a fresh line. What goes to a file or a pipe is left as it is.
func (s *screen) endLine() {
	s.mu.Lock()
	open := s.open
	s.mu.Unlock()
	if open != nil {
		fmt.Fprintln(open)
	}
}

// interrupted notes that the terminal has echoed ^C.
func (s *screen) interrupted() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stderr.terminal && !s.barShown {
		s.open = s.stderr
	}
}

func (s *screen) complain(message string) {
	s.endLine()
	fmt.Fprintln(s.stderr, message)
}

func (s *screen) eraseBar() {
	if s.barShown {
		fmt.Fprint(s.stderr.w, "\r\x1b[K")
		s.barShown = false
	}
}

func (s *screen) progress(label string) func(ambient.Progress) {
	const cells = 24
	label = strings.Join(strings.FieldsFunc(label, unicode.IsControl), " ")
	return func(p ambient.Progress) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.eraseBar()
		if p.Ended || p.Elapsed < display.ProgressDelay {
			return
		}
		if s.open != nil {
			fmt.Fprintln(s.open.w)
			s.open = nil
		}
		filled := strings.Repeat("=", max(0, min(int(p.Done*cells), cells)))
		fmt.Fprint(s.stderr.w, strings.TrimSpace(fmt.Sprintf("%.30s [%-*s] %s", label, cells, filled, display.Progress(p))))
		s.barShown = true
	}
}
