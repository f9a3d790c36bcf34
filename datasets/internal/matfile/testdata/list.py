"""Prints what SciPy reads from the files that it ships, which releases of MATLAB from 5.3 to 8 wrote."""
import glob
import json
import os
import warnings

import numpy as np
import scipy.io
import scipy.sparse

warnings.simplefilter("ignore")


def walk(name, value, found):
    if scipy.sparse.issparse(value):
        value = value.toarray()
    if type(value) is not np.ndarray or value.size == 0:
        return
    if value.dtype.names or value.dtype == object:
        for i, item in enumerate(value.ravel(order="F")):
            if not value.dtype.names:
                walk("%s{%d}" % (name, i + 1), item, found)
            for field in value.dtype.names or []:
                walk("%s%s.%s" % (name, "(%d)" % (i + 1) if value.size > 1 else "", field), item[field], found)
    elif value.dtype.kind in "fiub":
        found[name] = {"Shape": value.shape, "Values": value.astype(float).ravel().tolist()}
    elif value.dtype.kind == "U" and "{" not in name:
        found[name] = {"Text": [s.rstrip() if value.size > 1 else s for s in value]}


files = {}
for path in glob.glob(os.path.join(os.path.dirname(scipy.io.matlab.__file__), "tests", "data", "*.mat")):
    name = os.path.basename(path)
    if name.startswith(("test", "big", "little", "logical", "miu")) and "_4" not in name and "mat4" not in name and "hdf5" not in name:
        files[path] = {}
        for variable, value in scipy.io.loadmat(path).items():
            if not variable.startswith("__"):
                walk(variable, value, files[path])
print(json.dumps(files))
