"""Checks the matrices that complex_test.go saved, and saves one as NumPy and SciPy do."""
import csv
import json

import numpy as np
import scipy.io

z = np.array([[1 + 2j, -0.5j], [3, -4.25 - 1j], [0.125 + 6j, 7 - 8j]])
for name, want in {"ours": z, "real": np.array([[1, 2, 3], [4, 5, 0.1]])}.items():
    text = np.loadtxt(name + ".csv", delimiter=",", skiprows=1).view(want.dtype)
    for got in np.load(name + ".npy"), np.load(name + ".npz")["data"], scipy.io.loadmat(name + ".mat")["data"], text:
        assert got.dtype == want.dtype and np.array_equal(got, want), got
for fit in np.load("fit.npz"), scipy.io.loadmat("fit.mat"):
    assert fit["weights"].tolist() == [[2 + 1j]] and fit["errors"].tolist() == [[2 - 1j], [0]]
assert json.load(open("fit.json"))["nodes"][0]["weights"] == [[2, 1]]
row = next(csv.DictReader(open("fit.csv")))
assert (row["w1_re"], row["w1_im"]) == ("2", "1")
print("agreed")

np.save("theirs.npy", z)
np.save("theirs-single.npy", z.astype("c8"))
np.save("theirs-big-endian-fortran.npy", np.asfortranarray(z.astype(">c16")))
np.savez_compressed("theirs.npz", z=z)
np.savetxt("theirs-numpy.txt", z)
np.savetxt("theirs-numpy.csv", z, delimiter=",")
scipy.io.savemat("theirs-scipy.mat", {"z": z})
