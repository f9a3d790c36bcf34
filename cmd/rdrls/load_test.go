package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/rdrls/lab/internal/testtool"
)

// TestLoad has its own folder of transcripts, since they need Go's caches.
func TestLoad(t *testing.T) {
	settings := testtool.GoSettings(t)
	testscript.Run(t, testscript.Params{Dir: "testdata/load", Setup: func(env *testscript.Env) error {
		env.Vars = append(env.Vars, settings...)
		env.Setenv("RDRLS_CACHE", env.WorkDir+"/cache")
		return nil
	}})
}
