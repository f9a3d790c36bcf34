package datasets_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
)

// checkRefusal wants any error to be one line, since a command prints it as such.
func checkRefusal(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && (strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "%!")) && !strings.Contains(err.Error(), `"`) {
		t.Errorf("the error is garbled: %q", err)
	}
	return err != nil
}

func addSavedFiles(f *testing.F, pattern string, add func([]byte)) {
	f.Helper()
	for _, path := range must(filepath.Glob(filepath.Join("testdata", "saved", pattern))) {
		add(must(os.ReadFile(path)))
	}
}

func FuzzOpen(f *testing.F) {
	modes := []options{
		{Taps: 2}, {AR: 1}, {}, {AR: 1, SamplesIn: "columns"}, {AR: 2, Header: "yes", Decimal: "comma", DateOrder: "dmy"},
		{AR: 1, Header: "no", Separator: "space", Interval: "2"}, {AR: 1, Column: "errors"}, {Column: "errors", Inputs: []string{"clips"}},
	}
	for _, s := range longSpellings {
		f.Add([]byte(s.text), uint8(0))
	}
	for i, s := range wideSpellings {
		f.Add([]byte(s.text), uint8(1+i%2*2))
	}
	addSavedFiles(f, "fit.*", func(data []byte) { f.Add(data, uint8(6)) })
	f.Fuzz(func(t *testing.T, data []byte, mode uint8) {
		r, err := openText(t, modes[int(mode)%len(modes)], "log", string(data))
		if checkRefusal(t, err) {
			return
		}
		nodes, instants := len(r.Nodes()), 0
		err = r.Each(t.Context(), func(now datasets.Instant) error {
			if instants++; len(now.D) != nodes || len(now.U) != nodes || len(now.U[0]) != r.Taps() {
				t.Fatalf("%v gave %v", r, now)
			}
			return nil
		})
		if !checkRefusal(t, err) && instants == 0 {
			t.Errorf("%v has no instants", r)
		}
	})
}

func FuzzLoadNetwork(f *testing.F) {
	modes := []links{{}, {Radius: 1}, {Nearest: 2, DropUnknown: true}, {Format: "matrix"}, {Format: "edges", NumberedFrom: "1"}, {Nodes: []string{"a", "b", "c", "d"}}}
	for _, c := range chainSpellings {
		f.Add([]byte(c.text), uint8(min(1, c.options.Radius+float64(c.options.Nearest))))
	}
	r := recordingOf(f, "a,b,c,d")
	f.Fuzz(func(t *testing.T, data []byte, mode uint8) {
		path, o := write(t, "net", string(data)), modes[int(mode)%len(modes)]
		if graph, err := datasets.LoadNetwork(path, o); !checkRefusal(t, err) && graph.Network.Nodes() != len(graph.Nodes) {
			t.Errorf("the %v has the names %v", graph.Network, graph.Nodes)
		}
		if graph, err := r.LoadNetwork(path, o); !checkRefusal(t, err) && (graph.Network.Nodes() != 4 || !slices.Equal(graph.Nodes, r.Nodes())) {
			t.Errorf("the %v has the names %v", graph.Network, graph.Nodes)
		}
	})
}

func FuzzLoadJSON(f *testing.F) {
	addSavedFiles(f, "*.json", func(data []byte) { f.Add(data) })
	f.Fuzz(func(t *testing.T, data []byte) {
		path := write(t, "saved.json", string(data))
		if plan, err := datasets.LoadPlan(path); !checkRefusal(t, err) {
			check(t, datasets.SavePlan(path+".again", plan))
			check(t, second(datasets.LoadPlan(path+".again")))
		}
		if result, err := datasets.LoadResult(path); !checkRefusal(t, err) {
			check(t, datasets.SaveResult(path, result))
			check(t, second(datasets.LoadResult(path)))
		}
	})
}
