"""Saves one recording and one network in the ways that NumPy and SciPy can."""
import numpy as np
import scipy.io
import scipy.sparse

# Each value tells its place: 100 × sample + 10 × node + tap, all counted from 1.
i, k, j = np.meshgrid(np.arange(1, 6), np.arange(1, 3), np.arange(1, 4), indexing="ij")
u = 100.0 * i + 10 * k + j
d = -(u[:, :, 0] - 1)
x = u[:, :, 0]

for code in "<f8 >f8 <f4 >f4 <f2 <i2 >i2 <i4 >i4 <i8 >i8".split():
    np.save("signal-%s%s.npy" % ("big" if code[0] == ">" else "", code[1:]), d.astype(code))
np.save("signal-fortran.npy", np.asfortranarray(d))
for version in 2, 3:
    with open("signal-version%d.npy" % version, "wb") as file:
        np.lib.format.write_array(file, d, version=(version, 0))
np.savez("signal-by-time.npz", level=d.T[:, ::-1], time=np.arange("2024-01-01", "2024-01-06", dtype="M8[D]")[::-1].astype("M8[ns]"))
np.savetxt("signal.txt", d)

np.savez("regression.npz", d=d, u=u, notes=np.array([{}], dtype=object), phase=np.array([1j]))
np.savez_compressed("regression-packed.npz", d=d, U=np.asfortranarray(u.transpose(2, 0, 1)).astype("u2"))
scipy.io.savemat("regression-scipy.mat", {"d": d.astype("i2"), "u": u})
scipy.io.savemat("regression-struct.mat", {"run": {"d": d, "u": u.astype("f4"), "note": "é"}}, do_compression=True)
columns = dict(node=k[:, :, 0].ravel(), time=i[:, :, 0].ravel(), d=d.ravel(), u=u.reshape(-1, 3))
np.savez("regression-long.npz", **columns)
np.save("regression-table.npy", np.column_stack(list(columns.values())))
np.save("d.npy", d)
np.save("u.npy", u)

np.savez("named.npz", d=d[:, ::-1], x=x[:, ::-1], nodes=["屋根", "é"])
np.savez("named-bytes.npz", d=d, x=x, nodes=np.array(["é".encode(), "屋根".encode()]))
scipy.io.savemat("named-chars.mat", {"d": d, "x": x, "nodes": ["é", "屋根"]})
scipy.io.savemat("named-cells.mat", {"d": d, "x": x, "nodes": np.array(["é", "屋根"], dtype=object)})

edges = np.array([[0, 1], [1, 2], [2, 3]])
A = np.eye(4, k=1) + np.eye(4, k=-1)
np.save("chain-bool.npy", A > 0)
np.save("chain-edges.npy", edges)
np.save("chain-edges-across.npy", np.vstack([edges, [1, 0]]).T + 1.0)
order = [2, 0, 3, 1]
np.savez("chain-named.npz", adjacency=A[order][:, order].astype("u1"), nodes=np.array(order) + 1)
scipy.io.savemat("chain-sparse.mat", {"W": scipy.sparse.csc_matrix(A), "mu": np.ones(4)})
np.savez("places.npz", xy=[[0.5, 0], [1.5, 0], [2.5, 0], [3.5, 0]], A=A)

np.save("complex.npy", d * 1j)
np.save("records.npy", np.zeros(3, dtype=[("d", "f8"), ("x", "f8")]))
np.save("objects.npy", np.array([1, None]))
np.save("timed.npy", np.column_stack([np.arange(5) / 10, d]))
np.save("square.npy", np.ones((3, 3)))
np.savez("mismatch.npz", d=d, u=u[1:])
scipy.io.savemat("version4.mat", {"d": d}, format="4")

scipy.io.savemat("workspace.mat", {"first": {"d": d + 1, "x": x + 1}, "second": {"d": d, "x": x}, "x": x + 2})
scipy.io.savemat("two-names.mat", {"D": d, "y": d + 1, "x": x})
scipy.io.savemat("repeated.mat", {"A": scipy.sparse.csr_matrix(([1.0, 2, 5], [1, 1, 0], [0, 2, 3]))})
addresses = np.array([0x70B3D57ED0000001, 0x70B3D57ED0000002], dtype="u8")
np.savez("long-names.npz", d=d, nodes=addresses)
np.savez("long-column.npz", d=d.ravel(), node=np.tile(addresses, 5))
with open("appended.npy", "wb") as file:
    np.save(file, d)
    np.save(file, d)
