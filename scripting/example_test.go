package scripting_test

import (
	"context"
	"fmt"
	"os"

	"github.com/rdrls/lab/scripting"
)

func ExampleSession() {
	session := scripting.NewSession(scripting.Options{Stdout: os.Stdout})
	for _, input := range []string{"x := []float64{1, 2, 6}", "stat.Mean(x, nil)", "x[len(x)]"} {
		result, err := session.Eval(context.Background(), input)
		for _, v := range result.Values {
			fmt.Println(v.Type, v.Value)
		}
		if err != nil {
			fmt.Println(err)
		}
	}
	// Output:
	// float64 3
	// 1:2: panic: runtime error: index out of range [3] with length 3
}

func ExampleRun() {
	script := scripting.Script{Name: "greet.go", Source: `fmt.Println("hello,", os.Args[1]); os.Exit(3)`, Args: []string{"world"}}
	fmt.Println(scripting.Run(context.Background(), script, scripting.Options{Stdout: os.Stdout}))
	// Output:
	// hello, world
	// exit status 3
}
