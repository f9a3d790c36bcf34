package jupyter

import (
	"context"
	"errors"
	"os/exec"
)

// FindServer returns the command line that starts JupyterLab, or else Jupyter Notebook.
func FindServer(ctx context.Context) ([]string, error) {
	for _, argv := range [][]string{{"jupyter", "lab"}, {"jupyter-lab"}, {"jupyter", "notebook"}, {"jupyter-notebook"}} {
		// Being on PATH is not enough: jupyter may lack the subcommand, and pyenv leaves empty shims.
		path, err := exec.LookPath(argv[0])
		if err == nil && exec.CommandContext(ctx, path, append(argv[1:], "--version")...).Run() == nil {
			return append([]string{path}, argv[1:]...), nil
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if path, err := exec.LookPath("uvx"); err == nil {
		return []string{path, "--from", "jupyterlab", "jupyter-lab"}, nil
	}
	return nil, errors.New("found no Jupyter; install it with: python3 -m pip install jupyterlab")
}
