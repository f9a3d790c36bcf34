package main

import (
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Release 1.0.0 made testdata/released-sweep and the summary beside it with these arguments. Half its blocks were then removed.
const releasedSweep = "sweep --algorithm dse-lms,r-drls-dnc,dlms:rule=uniform --noise stable --set noise.alpha=1.5 --set network=ring:4 --set taps=3 " +
	"--vary mu=0.01,0.03 --vary lambda=0.9,0.99 --trials 4 --iterations 120 --flip-after 80"

func TestAHalfFinishedSweepOfTheFirstReleaseFinishes(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/released-sweep")); err != nil {
		t.Fatal(err)
	}
	read := func(path string) [][]string {
		text, _ := os.ReadFile(path)
		table, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		if err != nil || len(table) != 7 {
			t.Fatalf("%s has %d rows (%v)", path, len(table), err)
		}
		return table
	}
	finish := func(more ...string) string {
		output, err := exec.CommandContext(t.Context(), "rdrls", slices.Concat(strings.Fields(releasedSweep), more, []string{"--out", dir})...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return string(output)
	}
	sameNumber := func(a, b string) bool {
		x, errX := strconv.ParseFloat(a, 64)
		y, errY := strconv.ParseFloat(b, 64)
		return a == b || errX == nil && errY == nil && math.Abs(x-y) < 1e-9
	}
	if output := finish(); !strings.Contains(output, "2 of 4 blocks were already in") || !strings.Contains(output, "release 1.0.0 began this folder") {
		t.Errorf("the sweep said:\n%s", output)
	}
	// The columns after the MSD are verdicts and a standard error, which have been corrected since.
	got, want := read(filepath.Join(dir, "summary.csv")), read("testdata/released-sweep.csv")
	if !slices.Equal(got[0], want[0]) || !slices.EqualFunc(got, want, func(a, b []string) bool { return slices.EqualFunc(a[:4], b[:4], sameNumber) }) {
		t.Errorf("the summary is %v; the release gave %v", got, want)
	}
	finish("--score", "curve")
	if output := finish(); !strings.Contains(output, "4 of 4 blocks") || !slices.Contains(read(filepath.Join(dir, "summary.csv"))[0], "whole_curve_db") {
		t.Errorf("once its old blocks were computed again, the sweep said:\n%s", output)
	}
}
