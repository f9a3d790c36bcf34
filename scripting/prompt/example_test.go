package prompt_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/rdrls/lab/scripting/prompt"
)

func ExampleConsole() {
	console := prompt.Console{Stdin: strings.NewReader("x := 100.0\nrdrls.DB(x)\n"), Stdout: os.Stdout, Stderr: os.Stderr}
	fmt.Println("exit status", console.Loop())
	// Output:
	// 20
	// exit status 0
}
