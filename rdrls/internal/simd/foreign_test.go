package simd

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/rdrls/lab/tools/testtool"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	testtool.Slow(t)
	folder := t.TempDir()
	if out, err := exec.Command("go", "run", "./gen", folder).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, name := range []string{"generated_amd64.go", "generated_amd64.s", "generated_arm64.go", "generated_arm64.s"} {
		want, wantErr := os.ReadFile(filepath.Join(folder, name))
		got, gotErr := os.ReadFile(name)
		if wantErr != nil || gotErr != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is stale (%v, %v); run go generate in this folder", name, wantErr, gotErr)
		}
	}
}

func TestNEONUnderEmulation(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("this is for x86-64 Linux; on arm64 the other tests run NEON itself")
	}
	cmd := exec.Command("go", "test", "-v", "-vet=off", "-exec", testtool.Program(t, "qemu-aarch64"),
		"-run", "TestKernelsMatch|TestLargest|TestExp|TestAssemblyKernels|TestReferenceWeights|TestReleasedExperiment", ".", "../..")
	cmd.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	out, err := cmd.CombinedOutput()
	if err != nil || !bytes.Contains(out, []byte("checked neon")) || !bytes.Contains(out, []byte("PASS: TestReferenceWeights/neon")) {
		t.Errorf("%v\n%s", err, out)
	}
}
