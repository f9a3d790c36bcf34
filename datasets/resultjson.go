package datasets

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/rdrls/lab/datasets/internal/jsonfile"
	"github.com/rdrls/lab/rdrls"
)

const (
	resultFormat  = "rdrls-result"
	resultVersion = 1
)

type resultHeader struct {
	Format         string          `json:"format"`
	FormatVersion  int             `json:"format_version"`
	ProductVersion string          `json:"product_version"`
	Kernel         string          `json:"kernel"`
	Experiment     json.RawMessage `json:"experiment"`
}

type resultFile struct {
	resultHeader
	Steady   [2]int      `json:"steady"`
	Warnings []string    `json:"warnings,omitempty"`
	Curves   []curveFile `json:"curves"`
}

type curveFile struct {
	Name         string             `json:"name"`
	SteadyMSD    jsonfile.Number    `json:"steady_msd"`
	SteadyStdErr jsonfile.Number    `json:"steady_std_err"`
	Resets       int                `json:"resets"`
	Diverged     int                `json:"diverged"`
	Divergence   divergenceFile     `json:"divergence,omitzero"`
	NodeMSD      jsonfile.Numbers   `json:"node_msd,omitzero"`
	NodeStdErr   jsonfile.Numbers   `json:"node_std_err,omitzero"`
	MSD          jsonfile.Numbers   `json:"msd"`
	StdErr       jsonfile.Numbers   `json:"std_err,omitzero"`
	Bound        jsonfile.Numbers   `json:"bound,omitzero"`
	Scale        jsonfile.Numbers   `json:"scale,omitzero"`
	Resetting    jsonfile.Numbers   `json:"resetting,omitzero"`
	NodeCurves   []jsonfile.Numbers `json:"node_curves,omitzero"`
}

type divergenceFile struct {
	Trial  int `json:"trial"`
	Node   int `json:"node"`
	Sample int `json:"sample"`
}

func writeResultJSON(w io.Writer, r *rdrls.Result) error {
	plan, err := r.Plan.MarshalJSON()
	if err != nil {
		return err
	}
	file := resultFile{
		resultHeader: resultHeader{resultFormat, resultVersion, r.Version, r.Kernel, plan},
		Steady:       [2]int{r.Steady.From, r.Steady.To}, Warnings: r.Warnings,
	}
	for _, c := range r.Curves {
		saved := curveFile{
			Name: c.Name, SteadyMSD: jsonfile.Number(c.SteadyMSD), SteadyStdErr: jsonfile.Number(c.SteadyStdErr),
			Resets: c.Resets, Diverged: c.Diverged, Divergence: divergenceFile(c.Divergence),
			NodeMSD: c.NodeMSD, NodeStdErr: c.NodeStdErr, MSD: c.MSD, StdErr: c.StdErr,
			Bound: c.Bound, Scale: c.Scale, Resetting: c.Resetting,
		}
		for _, curve := range c.NodeCurves {
			saved.NodeCurves = append(saved.NodeCurves, curve)
		}
		file.Curves = append(file.Curves, saved)
	}
	return jsonfile.Write(w, file)
}

// LoadResult reads a result that [SaveResult] saved as JSON. Every number comes back exactly.
func LoadResult(path string) (*rdrls.Result, error) {
	file, err := jsonfile.Read(path)
	if err != nil {
		return nil, err
	}
	var saved resultFile
	if err := file.Decode(&saved.resultHeader); err != nil {
		return nil, err
	}
	if saved.Format != resultFormat {
		return nil, fmt.Errorf("%s has the format %q, not %q; LoadPlan opens an experiment that has not been run", path, saved.Format, resultFormat)
	}
	plan, err := saved.plan(file)
	if err != nil {
		return nil, err
	}
	if err := file.DecodeAll(&saved); err != nil {
		return nil, err
	}
	r := &rdrls.Result{
		Plan: plan, Steady: rdrls.Span{From: saved.Steady[0], To: saved.Steady[1]},
		Warnings: saved.Warnings, Version: saved.ProductVersion, Kernel: saved.Kernel,
	}
	for _, c := range saved.Curves {
		curve := rdrls.Curve{
			Name: c.Name, SteadyMSD: float64(c.SteadyMSD), SteadyStdErr: float64(c.SteadyStdErr),
			Resets: c.Resets, Diverged: c.Diverged, Divergence: rdrls.Divergence(c.Divergence),
			NodeMSD: c.NodeMSD, NodeStdErr: c.NodeStdErr, MSD: c.MSD, StdErr: c.StdErr,
			Bound: c.Bound, Scale: c.Scale, Resetting: c.Resetting,
		}
		for _, values := range c.NodeCurves {
			curve.NodeCurves = append(curve.NodeCurves, values)
		}
		r.Curves = append(r.Curves, curve)
	}
	if err := checkResult(r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (h resultHeader) plan(file jsonfile.File) (rdrls.Plan, error) {
	if h.FormatVersion != resultVersion {
		return rdrls.Plan{}, file.Explain(fmt.Errorf("the result has format_version %d; rdrls %s reads version %d, so use the release that wrote it, or a later one", h.FormatVersion, rdrls.Version, resultVersion), nil)
	}
	if h.Experiment == nil {
		return rdrls.Plan{}, file.Explain(errors.New("the result has lost its experiment; save it again"), nil)
	}
	return decodePlan(file, h.Experiment)
}
