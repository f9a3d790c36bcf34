"""Checks that NumPy and SciPy read from our .npz and .mat files what our JSON and CSV hold."""
import csv
import json

import numpy as np
import scipy.io

same = np.testing.assert_array_equal
result, fit = (json.load(open(name + ".json", encoding="utf-8")) for name in ("result", "fit"))


def load(name):
    yield dict(np.load(name + ".npz", allow_pickle=False))
    yield scipy.io.loadmat(name + ".mat", simplify_cells=True)


def across(items, key):
    return np.stack([np.array(item[key], dtype=float) for item in items], axis=-1)


for arrays in load("result"):
    curves = result["curves"]
    assert list(arrays["algorithms"]) == [c["name"] for c in curves]
    for key in "msd", "std_err", "node_msd", "node_std_err", "steady_msd", "steady_std_err", "resets", "diverged":
        same(arrays[key], across(curves, key))
    assert np.isinf(arrays["msd"][-1, 1]) and np.isnan(arrays["bound"][:, 1]).all()
    same(arrays["bound"][:, 0], curves[0]["bound"])
    same(arrays["node_curves"], across(curves, "node_curves").transpose(1, 0, 2))
    same(np.column_stack([arrays["iteration"], arrays["msd_db"]]), np.loadtxt("result.csv", delimiter=",", skiprows=1, encoding="utf-8"))
    assert json.loads(str(arrays["experiment"])) == result["experiment"]
    assert str(arrays["product_version"]) == result["product_version"]

for arrays in load("fit"):
    assert list(arrays["nodes"]) == [n["name"] for n in fit["nodes"]] == ["=é", "屋根🌡"]
    same(arrays["weights"], across(fit["nodes"], "weights").T)
    same(arrays["rms_error"], across(fit["nodes"], "rms_error"))
    assert arrays["errors"].shape == arrays["clips"].shape == (len(arrays["time"]), 2)
    assert json.loads(str(arrays["summary"])) == fit

rows = list(csv.DictReader(open("fit.csv", encoding="utf-8")))
assert rows[0]["node"] == "'=é" and float(rows[1]["w2"]) == fit["nodes"][1]["weights"][1]
print("agreed")
