package scripting_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rdrls/lab/scripting"
)

// transcribe evaluates an input and returns all that it printed, returned and reported.
func transcribe(t *testing.T, session *scripting.Session, out *strings.Builder, input string) string {
	t.Helper()
	result, err := session.Eval(t.Context(), input)
	for _, v := range result.Values {
		fmt.Fprintf(out, "%v (%s)\n", v.Value, v.Type)
	}
	for _, v := range result.Errors {
		fmt.Fprintf(out, "error %s: %v\n", v.Name, v.Value.Value)
	}
	for _, notice := range result.Notices {
		fmt.Fprintln(out, "notice:", notice)
	}
	if err != nil {
		fmt.Fprintln(out, "failed:", err)
	}
	defer out.Reset()
	return out.String()
}

// In a transcript "> " starts an input and ". " continues it; "#" starts a comment. The other lines
// are what the input gives.
func TestTranscripts(t *testing.T) {
	t.Setenv("SCRIPTING_TEST", "present")
	files, _ := filepath.Glob("testdata/sessions/*.txt")
	if len(files) == 0 {
		t.Fatal("no transcripts")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			data, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			var out strings.Builder
			session := scripting.NewSession(scripting.Options{Stdout: &out, Stderr: &out})
			defer session.Reset()
			for _, exchange := range strings.Split("\n"+strings.ReplaceAll(string(data), "\r\n", "\n"), "\n> ")[1:] {
				input, rest, _ := strings.Cut(exchange, "\n")
				want := ""
				for line := range strings.SplitSeq(rest, "\n") {
					if more, ok := strings.CutPrefix(line, ". "); ok {
						input += "\n" + more
					} else if line != "" && line[0] != '#' {
						want += line + "\n"
					}
				}
				if got := transcribe(t, session, &out, input); got != want {
					t.Errorf("> %s\n got: %swant: %s", input, got, want)
				}
			}
		})
	}
}
