package memory

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

func TestGOMEMLIMITCounts(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(50e6))
	if err := Check(60e6); Check(40e6) != nil || err == nil || !strings.Contains(err.Error(), "GOMEMLIMIT allows 0.05 GB") {
		t.Errorf("the limit is %g and the refusal is %v", Limit(), err)
	}
}

// Under a real ulimit, all that the limit allows can be allocated, and the cap itself is refused.
func TestUlimitCounts(t *testing.T) {
	if os.Getenv("RDRLS_TEST_CAPPED") != "" {
		runtime.KeepAlive(make([]byte, int(Limit())))
		fmt.Println(Limit() > 5e8, Check(3e9))
		return
	}
	for _, flag := range []string{"-v", "-d"} {
		child := exec.CommandContext(t.Context(), "sh", "-c", `ulimit "$1" 3000000 && exec "$0" -test.run TestUlimitCounts`, os.Args[0], flag)
		child.Env = append(os.Environ(), "RDRLS_TEST_CAPPED=1")
		out, err := child.CombinedOutput()
		if want := "true this needs about 3 GB of memory and ulimit " + flag; err != nil || !strings.Contains(string(out), want) {
			t.Errorf("under ulimit %s: %v\n%s", flag, err, out)
		}
	}
}
