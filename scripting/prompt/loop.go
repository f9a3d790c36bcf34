package prompt

import (
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/rdrls/lab/internal/usertext"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/scripting"
	"github.com/rdrls/lab/scripting/internal/display"
)

const (
	firstPrompt = "go> "
	nextPrompt  = "... "
)

// repl is one session at a console.
type repl struct {
	console Console
	screen  *screen
	session *scripting.Session
	// interactive is set when a person is typing, whose session nothing but they may end.
	interactive bool
	// saved holds the files that :save wrote, and so may write again.
	saved map[string]bool

	status int
	ended  bool
}

func newREPL(c Console, stdin io.Reader, adviceIfSlow string) *repl {
	screen := newScreen(c.Stdout, c.Stderr)
	options := screen.options(adviceIfSlow)
	options.Stdin = stdin
	return &repl{console: c, screen: screen, session: scripting.NewSession(options), saved: map[string]bool{}}
}

func isComplete(input string) bool { return isCommand(input) || scripting.IsComplete(input) }

// readStream evaluates the inputs on a pipe or in a file.
func (r *repl) readStream() int {
	stream := usertext.NewReader(r.console.Stdin)
	source := display.Source{Stream: "stdin"}
	for started := false; !r.ended; {
		line, err := stream.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return r.console.fail(fmt.Errorf("reading standard input: %w", err))
		}
		source.Text += line
		if err == nil && !isComplete(strings.TrimRight(source.Text, "\r\n")) {
			continue
		}
		first := firstToken(source.Text)
		if first == token.PACKAGE && !started {
			return r.runProgram(strings.Repeat("\n", source.LinesBefore)+source.Text, stream)
		}
		if first != token.EOF && (source.LinesBefore > 0 || !strings.HasPrefix(line, "#!")) {
			started = true
			r.handle(source)
		}
		source.LinesBefore, source.Text = source.LinesBefore+strings.Count(source.Text, "\n"), ""
		r.ended = r.ended || err != nil
	}
	return r.status
}

// runProgram runs a Go file that arrives on standard input, whose declarations may be in any order.
func (r *repl) runProgram(start string, rest io.Reader) int {
	text, err := io.ReadAll(rest)
	if err != nil {
		return r.console.fail(fmt.Errorf("reading standard input: %w", err))
	}
	return r.console.Run(scripting.Script{Name: "stdin", Source: start + string(text)})
}

func firstToken(text string) token.Token {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(text)), []byte(text), nil, 0)
	_, first, _ := s.Scan()
	if s.ErrorCount > 0 {
		return token.ILLEGAL
	}
	return first
}

// readTerminal evaluates what a person types.
func (r *repl) readTerminal(keyboard *keyboard) int {
	r.interactive = true
	// Between inputs a stray Ctrl-C must not end the session.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	fmt.Fprintf(r.screen.stdout, "rdrls %s. Type Go, or :help. Ctrl-D leaves.\n", rdrls.Version)
	read := r.plainReader()
	if isTerminal(r.console.Stdout) && os.Getenv("TERM") != "dumb" {
		read = r.newEditor().read
	}
	for !r.ended {
		input, err := read()
		switch {
		case errors.Is(err, io.EOF):
			return 0
		case err != nil:
			return r.console.fail(fmt.Errorf("reading the terminal: %w", err))
		case strings.TrimSpace(input) != "":
			keyboard.lend(func() { r.handle(display.Source{Text: input}) })
			r.screen.endLine()
		}
	}
	return 0
}

// plainReader reads inputs from a terminal that cannot show the editor.
func (r *repl) plainReader() func() (string, error) {
	return func() (string, error) {
		var input []byte
		fmt.Fprint(r.console.Stderr, firstPrompt)
		for key := make([]byte, 1); ; input = append(input, key[0]) {
			if _, err := io.ReadFull(r.console.Stdin, key); err != nil {
				return "", err
			}
			if key[0] == '\n' {
				if isComplete(string(input)) {
					return string(input), nil
				}
				fmt.Fprint(r.console.Stderr, nextPrompt)
			}
		}
	}
}

// handle carries out one input, which Ctrl-C interrupts.
func (r *repl) handle(source display.Source) {
	ctx, stop := r.interruptible()
	defer stop()
	if isCommand(source.Text) {
		if err := r.command(ctx, source.Text); err != nil {
			r.screen.complain(err.Error())
			r.status = statusFailed
		}
		return
	}
	result, err := r.session.Eval(ctx, source.Text)
	r.report(ctx, result, err, source)
}

func (r *repl) interruptible() (context.Context, func()) {
	ctx, cancel := context.WithCancel(context.Background())
	presses := make(chan os.Signal, 1)
	signal.Notify(presses, os.Interrupt)
	go func() {
		for range presses {
			if ctx.Err() != nil {
				r.screen.complain(`note: waiting for a compiled call to return; Ctrl-\ ends the program`)
			}
			r.screen.interrupted()
			cancel()
		}
	}()
	return ctx, func() {
		signal.Stop(presses)
		close(presses)
		cancel()
	}
}

func (r *repl) report(ctx context.Context, result scripting.Result, err error, source display.Source) {
	report := display.Describe(ctx, result)
	if len(report.Values) > 0 {
		r.screen.endLine()
		fmt.Fprintln(r.screen.stdout, report.Text)
	}
	if report.Complaints != "" {
		r.screen.complain(strings.TrimSuffix(report.Complaints, "\n"))
	}
	var exit *scripting.ExitError
	switch {
	case errors.As(err, &exit) && r.interactive:
		r.screen.complain(exit.Error() + "; the session goes on, and :quit ends it")
	case exit != nil:
		r.status, r.ended = exit.Code, true
	case err != nil:
		r.screen.complain(display.Failure(err, source))
		r.status = status(err)
	case report.Unhandled:
		r.status = statusFailed
	}
}
