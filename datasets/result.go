package datasets

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/rdrls/lab/internal/atomicfile"
	"github.com/rdrls/lab/rdrls"
)

// SaveResult saves a result in the format that the path's extension names:
//
//	.csv    the learning curves in dB, as [WriteCurves] writes them
//	.json   everything, for [LoadResult] and [LoadPlan]
func SaveResult(path string, r *rdrls.Result) error {
	if err := checkResult(r); err != nil {
		return err
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return atomicfile.Write(path, func(w io.Writer) error { return WriteCurves(w, r) })
	case ".json":
		return atomicfile.Write(path, func(w io.Writer) error { return writeResultJSON(w, r) })
	}
	return fmt.Errorf("%s: the name must end in .csv or .json, which picks the format", path)
}

// checkResult makes sure that the curves can stand side by side.
func checkResult(r *rdrls.Result) error {
	if r == nil || len(r.Curves) == 0 {
		return errors.New("the result has no curves; check the error from Run")
	}
	for _, c := range r.Curves {
		if first := r.Curves[0]; len(c.MSD) != len(first.MSD) {
			return fmt.Errorf("the curve %q has %d samples but %q has %d; save them separately", c.Name, len(c.MSD), first.Name, len(first.MSD))
		}
	}
	return nil
}
