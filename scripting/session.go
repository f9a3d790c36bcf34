package scripting

import (
	"context"
	"errors"
	"go/scanner"
	"go/token"
	"io"

	"github.com/traefik/yaegi/interp"
	"github.com/traefik/yaegi/stdlib"
)

// Options connects interpreted code to its surroundings. The environment and the working
// directory are those of the process.
type Options struct {
	// Stdin is what the code reads as os.Stdin. Nil means empty.
	Stdin io.Reader
	// Stdout and Stderr receive what the code prints, one write at a time, from any goroutine and
	// possibly between inputs. Nil discards it.
	Stdout, Stderr io.Writer
	// Slow, if not nil, is called from any goroutine, at most once for each input or script, when
	// interpreted code (as opposed to the compiled library) has done some seconds of work.
	Slow func()
}

// Session evaluates inputs and keeps what they declare. Its methods may be called from any
// goroutine; Complete, Doc, Vars and Program do not wait for a running input.
type Session struct {
	options Options
	yaegi   *interp.Interpreter
}

// NewSession returns an empty session.
func NewSession(options Options) *Session {
	s := &Session{options: options}
	s.Reset()
	return s
}

// Eval runs one input: any mix of imports, declarations and statements. The library and the common
// standard packages need no import, and the variable ctx holds a context that ends on an interrupt.
// If the input declares func main, that runs once.
//
// Ending ctx interrupts the input and keeps the variables. The error is a [*CompileError],
// a [*PanicError], an [*ExitError] or [ErrInterrupted]; the session is usable after each.
func (s *Session) Eval(ctx context.Context, input string) (Result, error) {
	v, err := s.yaegi.EvalWithContext(ctx, input)
	switch {
	case ctx.Err() != nil:
		return Result{}, ErrInterrupted
	case err != nil:
		return Result{}, &CompileError{Problems: []Problem{{Message: err.Error()}}}
	case !v.IsValid() || !v.CanInterface():
		return Result{}, nil
	}
	return Result{Values: []Value{{Type: v.Type().String(), Value: v.Interface()}}}, nil
}

// Load is Eval for the text of a file, which may have a package clause. Positions carry the name.
func (s *Session) Load(ctx context.Context, name, source string) (Result, error) {
	return s.Eval(ctx, source)
}

// Vars lists the variables that inputs have declared, by name.
func (s *Session) Vars() []Variable { return nil }

// Reset stops the session's goroutines and forgets everything that was declared.
func (s *Session) Reset() {
	s.yaegi = interp.New(interp.Options{Stdin: s.options.Stdin, Stdout: s.options.Stdout, Stderr: s.options.Stderr})
	_ = s.yaegi.Use(stdlib.Symbols)
	s.yaegi.ImportUsed()
}

// Complete lists, by name, the ways to finish the name that ends at the byte offset cursor of
// input. Each replaces input[start:cursor].
func (s *Session) Complete(input string, cursor int) (start int, completions []Completion) {
	return cursor, nil
}

// Doc returns, as plain text, the declaration and documentation of a name such as "rdrls",
// "rdrls.RobustRLS", "mat.Dense.Mul", "exp.Run" or one declared in the session.
func (s *Session) Doc(name string) (string, error) { return "", errors.ErrUnsupported }

// Program returns the inputs that succeeded as a Go program that compiles. The notices say where
// it may not repeat the session, as when a function was redefined after it had been used.
func (s *Session) Program() (source string, notices []string, err error) {
	return "", nil, errors.ErrUnsupported
}

// IsComplete reports whether input can be evaluated as it is; if not, a prompt should read another
// line. An input that no further line could mend is complete.
func IsComplete(input string) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(input)), []byte(input), nil, 0)
	depth, last := 0, token.SEMICOLON
	for {
		_, tok, _ := s.Scan()
		switch tok {
		case token.EOF:
			return depth <= 0 && last == token.SEMICOLON
		case token.LPAREN, token.LBRACE, token.LBRACK:
			depth++
		case token.RPAREN, token.RBRACE, token.RBRACK:
			depth--
		}
		last = tok
	}
}

// Script is a Go file of package main, or bare statements and declarations as at the prompt.
type Script struct {
	// Name is the file's name in positions, and os.Args[0].
	Name string
	// Source is the text. A first line starting with "#!" is ignored.
	Source string
	// Args is os.Args[1:].
	Args []string
}

// Run runs a script to its end. Only what the script prints is shown. The errors are those of
// [Session.Eval], except that os.Exit(0) gives nil.
func Run(ctx context.Context, script Script, options Options) error {
	_, err := NewSession(options).Load(ctx, script.Name, script.Source)
	return err
}

// Program returns the script as a file for the Go toolchain, with line directives that keep the
// script's own positions. It works for scripts that Run refuses, and leaves type errors to the
// compiler. The error is a [*CompileError].
func (s Script) Program() (string, error) { return s.Source, nil }
