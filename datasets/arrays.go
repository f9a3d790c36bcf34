package datasets

import (
	"fmt"
	"slices"

	"github.com/rdrls/lab/datasets/internal/input"
	"github.com/rdrls/lab/datasets/internal/store"
)

func openStore(path string) (s *store.Store, pick string, err error) {
	file, err := input.Open(path)
	if err != nil {
		return nil, "", err
	}
	s, err = store.Open(file)
	return s, file.Pick, err
}

// Contents describes each array of a .npy, .npz or MAT v5 file: its name and size, or why it cannot be read.
func Contents(path string) ([]string, error) {
	s, _, err := openStore(path)
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, a := range s.Arrays {
		lines = append(lines, store.Describe(a))
	}
	return lines, nil
}

// LoadMatrix returns the rows of an array in a .npy, .npz or MAT v5 file. A vector is one row,
// whichever way it was saved. If the file has several arrays, the path names one, as in run.mat:w0.
func LoadMatrix(path string) ([][]float64, error) {
	s, name, err := openStore(path)
	if err != nil {
		return nil, err
	}
	if name == "" {
		if len(s.Arrays) != 1 {
			return nil, fmt.Errorf("name an array after the path, as in %s:NAME; %s", path, s.Summary())
		}
		name = s.Arrays[0].Name
	}
	a, err := s.LoadNumbers(name)
	if err != nil {
		return nil, err
	}
	axes := append([]int{1}, a.Axes()...)
	if len(axes) > 3 {
		return nil, fmt.Errorf("%s: %s is %s; a matrix has at most two axes", s.Name, a.Name, a.Size())
	}
	return slices.Collect(slices.Chunk(a.Values, axes[len(axes)-1])), nil
}
