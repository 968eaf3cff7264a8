"""Writes the samples beside it. Each holds the same three rows, unless its name says otherwise."""

import bz2
import os
import tarfile

import numpy as np
import openpyxl
import scipy.sparse

os.chdir(os.path.dirname(os.path.abspath(__file__)))
P = np.array([[0.5, 0.3, 0], [0, 1, 0.25], [0.1, 0, 0]])
EDGES = [(int(i), int(j), float(P[i, j])) for i, j in zip(*P.nonzero(), strict=True)]

np.save("dense.npy", P)
np.save("fortran-float32.npy", np.asfortranarray(P, dtype=">f4"))
np.save("edges.npy", np.array(EDGES))
np.save("capacities.npy", np.array([1, 2, 3], dtype=np.uint8))
np.save("words.npy", np.array([["a"]]))
np.savez_compressed("dense.npz", capacities=[1, 2, 3], p=P)
np.savez("two.npz", p=P, other=P.T)
for kind in ("csr", "csc", "coo", "dia"):
    scipy.sparse.save_npz(f"{kind}.npz", scipy.sparse.coo_array(P).asformat(kind))
with bz2.open("edges.txt.bz2", "wt") as file:
    file.writelines(f"a{i} n{j} {p}\n" for i, j, p in EDGES)
with tarfile.open("edges.tar.gz", "w:gz") as archive:
    archive.addfile(tarfile.TarInfo("edges.txt"))

book = openpyxl.Workbook()
book.active.title = "Empty"
long, wide, formulas = (book.create_sheet(name) for name in ("Long", "Wide", "Formulas"))
for row in [
    ["Market of May"],
    [],
    ["Arrival", "Node", "p"],
    *[(f"#{i}", j, p) for i, j, p in EDGES],
]:
    long.append([None, *row])
for row in [[None, "x", "y", "z"], ["a", 0.5, 0.1 + 0.2], ["b", None, True, 0.25], ["c", 0.1]]:
    wide.append(row)
formulas.append([0.5, "=A1/2"])
book.save("book.xlsx")
