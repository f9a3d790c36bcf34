package prompt

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/reeflective/readline"
	"github.com/reeflective/readline/inputrc"

	"github.com/rdrls/lab/scripting"
)

// editor edits inputs at the process's terminal.
type editor struct {
	shell   *readline.Shell
	session *scripting.Session
}

func (r *repl) newEditor() *editor {
	shell := readline.NewShell(inputrc.WithApp("rdrls"))
	e := &editor{shell: shell, session: r.session}
	shell.Prompt.Primary(func() string { return firstPrompt })
	shell.Prompt.Secondary(func() string { return "│   " }) // as the library marks the lines above it
	shell.AcceptMultiline = func(line []rune) bool { return isComplete(string(line)) }
	shell.Completer = e.menu
	shell.Keymap.Register(map[string]func(){"complete-go": e.tab})

	// Neither Set nor Bind can fail on a Config.
	for option, on := range map[string]bool{
		"enable-bracketed-paste": true, "cursor-position-probe": false, // not every terminal answers a probe
		"convert-meta": false, "input-meta": true, "output-meta": true, // μ and λ are letters, not Alt keys
	} {
		_ = shell.Config.Set(option, on)
	}
	for _, keymap := range []string{"emacs", "vi-insert"} {
		for keys, action := range map[string]string{
			"\t": "complete-go", "\x1b[A": "up-line-or-history", "\x1bOA": "up-line-or-history",
			"\x1b[B": "down-line-or-history", "\x1bOB": "down-line-or-history",
		} {
			_ = shell.Config.Bind(keymap, keys, action, false)
			_ = shell.Config.Bind(keymap, strings.Replace(keys, "\x1b[", inputrc.Unescape(`\M-[`), 1), action, false)
		}
	}
	if path := r.console.History; path != "" {
		if err := touch(path); err != nil {
			r.screen.complain(fmt.Sprintf("note: history will not be kept: %v", err))
		} else {
			shell.History.AddFromFile("history", path)
		}
	}
	return e
}

func touch(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// read returns the next input, which is empty if Ctrl-C discarded it.
func (e *editor) read() (input string, err error) {
	defer func() {
		// A fault in the editor costs the line, and must not cost the session.
		if fault := recover(); fault != nil {
			fmt.Fprintf(os.Stderr, "\nnote: the line was lost to a fault in the editor: %v\n", fault)
			input, err = "", nil
		}
	}()
	input, err = e.shell.Readline()
	if errors.Is(err, readline.ErrInterrupt) {
		return "", nil
	}
	return input, err
}

// tab indents at the start of a line. Elsewhere it adds what all completions share, or else lists them.
func (e *editor) tab() {
	line, cursor := []rune(*e.shell.Line()), e.shell.Cursor()
	before := string(line[:cursor.Pos()])
	if strings.TrimSpace(before[strings.LastIndex(before, "\n")+1:]) == "" {
		cursor.InsertAt('\t')
		return
	}
	typed, completions := e.complete(line, cursor.Pos())
	if len(completions) == 0 {
		return
	}
	shared := []rune(completions[0].Name)
	for _, c := range completions {
		for !strings.HasPrefix(c.Name, string(shared)) {
			shared = shared[:len(shared)-1]
		}
	}
	if rest := shared[utf8.RuneCountInString(typed):]; len(rest) > 0 || len(completions) == 1 {
		cursor.InsertAt(rest...)
		return
	}
	e.shell.Keymap.Commands()["possible-completions"]()
}

func (e *editor) menu(line []rune, cursor int) readline.Completions {
	// The library measures what it replaces in bytes, and takes no prefix to mean the whole word.
	// So it is given one ASCII character, the last before the cursor, to replace.
	if cursor == 0 || line[cursor-1] >= utf8.RuneSelf || line[cursor-1] <= ' ' {
		return readline.Completions{}
	}
	anchor := string(line[cursor-1])
	typed, completions := e.complete(line, cursor)
	entries := make([]readline.Completion, len(completions))
	for i, c := range completions {
		entries[i] = readline.Completion{Value: anchor + c.Name[len(typed):], Display: c.Name}
	}
	menu := readline.CompleteRaw(entries)
	menu.PREFIX = anchor
	return menu
}

// complete returns the part of a name that is typed before the cursor, and the names that start with it.
func (e *editor) complete(line []rune, cursor int) (typed string, completions []scripting.Completion) {
	input, before := string(line), string(line[:cursor])
	var all []scripting.Completion
	name, argument, hasArgument := strings.Cut(strings.TrimLeft(before, " \t"), " ")
	switch {
	case isCommand(before) && !hasArgument:
		typed = name
		for _, c := range commands() {
			all = append(all, scripting.Completion{Name: c.name})
		}
	case isCommand(before) && name != ":doc":
		typed, all = completeFile(strings.TrimLeft(argument, " "))
	default:
		if isCommand(before) {
			input, before = argument, argument
		}
		var start int
		start, all = e.session.Complete(input, len(before))
		typed = before[start:]
	}
	for _, c := range all {
		if strings.HasPrefix(c.Name, typed) {
			completions = append(completions, c)
		}
	}
	return typed, completions
}

func completeFile(path string) (typed string, completions []scripting.Completion) {
	dir, typed := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(expandHome(dir))) // a folder that cannot be read offers nothing
	for _, entry := range entries {
		if entry.IsDir() {
			completions = append(completions, scripting.Completion{Name: entry.Name() + "/"})
		} else if strings.HasSuffix(entry.Name(), ".go") {
			completions = append(completions, scripting.Completion{Name: entry.Name()})
		}
	}
	return typed, completions
}
