package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	_ "github.com/rdrls/lab" // the library's source, and this command's
	"github.com/rdrls/lab/internal/handover"
	"github.com/rdrls/lab/internal/jupyter"
	"github.com/rdrls/lab/internal/loaded"
	"github.com/rdrls/lab/internal/toolchain"
	"github.com/rdrls/lab/internal/usertext"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/scripting"
)

func init() { loadCode = buildOrInterpret }

const commandFolder = "cmd/rdrls"

// buildOrInterpret returns only if it fails, or if the code has to be interpreted.
func buildOrInterpret(cmd *cobra.Command, paths []string) ([]loaded.Code, error) {
	policy, err := toolchain.CurrentPolicy()
	if err != nil {
		return nil, err
	}
	sources, err := readSources(paths)
	if err != nil {
		return nil, fmt.Errorf("--load: %w", err)
	}
	if policy == toolchain.Never {
		return interpret(cmd, sources)
	}
	program, err := commandWith(sources)
	if err != nil {
		return nil, err
	}
	executable, err := toolchain.Executable(cmd.Context(), program, func() { cmd.PrintErrln("note:", toolchain.FirstBuild) })
	if errors.Is(err, toolchain.ErrNoGo) {
		cmd.PrintErrln("note: your code is interpreted, which is slow, because", err)
		return interpret(cmd, sources)
	} else if failure := (*toolchain.GoError)(nil); errors.As(err, &failure) {
		return nil, fmt.Errorf("--load: %s", failure.Problems())
	} else if err != nil {
		return nil, err
	}
	err = jupyter.Become(append([]string{executable}, os.Args[1:]...), os.Environ())
	// Only on Windows does the second program return here.
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		os.Exit(exit.ExitCode())
	} else if err == nil {
		os.Exit(0)
	}
	return nil, err
}

func readSources(paths []string) (sources []loaded.Source, err error) {
	for _, path := range paths {
		path = filepath.Clean(path)
		if slices.ContainsFunc(sources, func(s loaded.Source) bool { return s.Path == path }) {
			continue
		}
		files, err := usertext.ReadCode(path)
		if err != nil {
			return nil, err
		}
		for i := range files {
			if files[i].Text, err = withPackageClause(files[i]); err != nil {
				return nil, err
			}
		}
		source, err := loaded.Prepare(path, files)
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// withPackageClause turns code written as at the prompt into a Go file.
func withPackageClause(f usertext.File) (string, error) {
	if _, err := parser.ParseFile(token.NewFileSet(), "", f.Text, parser.PackageClauseOnly); err == nil {
		return f.Text, nil
	}
	text, err := scripting.Script{Name: f.Name, Source: f.Text}.Program()
	if err != nil {
		return "", err
	}
	parsed, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	// Such a file's variables get their values in main, so here they would all be zero.
	for _, decl := range parsed.Decls {
		if group, ok := decl.(*ast.GenDecl); ok && group.Tok == token.VAR {
			if spec := group.Specs[0].(*ast.ValueSpec); spec.Values == nil {
				return "", fmt.Errorf("%s sets the variable %s in a statement, and statements do not run here; make it a constant, or start the file with package main", f.Name, spec.Names[0])
			}
		}
	}
	return text, nil
}

// commandWith returns this command, less what needs the interpreter, with each source as a package of its own.
func commandWith(sources []loaded.Source) (toolchain.Program, error) {
	files, err := uncarriedFiles()
	if err != nil {
		return toolchain.Program{}, err
	}
	var imports, codes strings.Builder
	for i, s := range sources {
		folder := fmt.Sprintf("%s/%d", handover.LoadedFolder, i)
		for j, f := range s.Files {
			files[fmt.Sprintf("%s/file%d.go", folder, j)] = fmt.Sprintf("//line %s:1:1\n%s", strings.ReplaceAll(f.Name, "\n", " "), f.Text)
		}
		fmt.Fprintf(&imports, "import user%d %q\n", i, toolchain.Module+"/"+folder)
		fmt.Fprintf(&codes, "{Path: %q, Digest: %q, Entries: user%d.%s()},", s.Path, s.Digest, i, loaded.Finder)
	}
	files[commandFolder+"/loadbuild.go"] = fmt.Sprintf(`package main
import "github.com/spf13/cobra"
import "%s/internal/loaded"
%s
func init() {
	loadCode = func(*cobra.Command, []string) ([]loaded.Code, error) { return []loaded.Code{%s}, nil }
}
`, toolchain.Module, &imports, &codes)
	return toolchain.Program{Main: commandFolder, Files: files}, nil
}

// uncarriedFiles returns, with empty texts, the command's files that need a package whose source the binary
// lacks, directly or through another such file.
func uncarriedFiles() (map[string]string, error) {
	names, err := fs.Glob(toolchain.Source, commandFolder+"/*.go")
	if err != nil {
		return nil, err
	}
	files := map[string]*ast.File{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		text, err := fs.ReadFile(toolchain.Source, name)
		if err == nil {
			files[name], err = parser.ParseFile(token.NewFileSet(), name, text, 0)
		}
		if err != nil {
			return nil, err
		}
	}
	hidden, gone := map[string]string{}, map[string]bool{}
	for before := -1; before != len(hidden); {
		before = len(hidden)
		for name, f := range files {
			// The parser's own resolution is enough for names at the top level.
			if slices.ContainsFunc(f.Imports, isUncarried) || slices.ContainsFunc(f.Unresolved, func(id *ast.Ident) bool { return gone[id.Name] }) {
				hidden[name] = ""
				for declared := range f.Scope.Objects {
					gone[declared] = true
				}
			}
		}
	}
	return hidden, nil
}

func isUncarried(spec *ast.ImportSpec) bool {
	folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), toolchain.Module)
	_, err := fs.Stat(toolchain.Source, strings.TrimPrefix(folder, "/"))
	return ours && err != nil
}

func interpret(cmd *cobra.Command, sources []loaded.Source) (codes []loaded.Code, err error) {
	for _, s := range sources {
		var files []scripting.Script
		for _, f := range s.Files {
			files = append(files, scripting.Script{Name: f.Name, Source: f.Text})
		}
		session := scripting.NewSession(scripting.Options{Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr()})
		joined, err := scripting.Join(files...)
		if err == nil {
			_, err = session.Load(cmd.Context(), joined.Name, joined.Source)
		}
		var result scripting.Result
		if err == nil {
			result, err = session.Eval(cmd.Context(), loaded.Finder+"()")
		}
		if err != nil {
			return nil, fmt.Errorf("--load: %w", err)
		}
		codes = append(codes, loaded.Code{Path: s.Path, Digest: s.Digest, Entries: result.Values[0].Value.([]rdrls.Entry)})
	}
	return codes, nil
}
