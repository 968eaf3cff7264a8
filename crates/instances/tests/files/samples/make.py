"""Writes the samples beside it. Each holds the same three rows, unless its name says otherwise."""

import bz2
import os
import tarfile

import numpy as np
import openpyxl
import scipy.sparse
import xlsxwriter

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

parts = {"format": b"coo", "shape": P.shape}
np.savez("coords.npz", **parts, data=P[P > 0], coords=P.nonzero())
np.savez("twice.npz", **parts, data=[0.25, 0.25], row=[0, 0], col=[1, 1])

HEADER = ["arrival", "node", "p"]
book = openpyxl.Workbook()
book.active.append(["About this workbook"])
data = book.create_sheet("Data")
for row in [HEADER, *EDGES]:
    data.append(row)
book.save("cover.xlsx")

with xlsxwriter.Workbook("seen.xlsx") as seen:
    sheets = {}
    for name, rows in {
        "Old": [HEADER, ["a", "x", 1]],
        "Merged": [["Market of May"], HEADER, *EDGES],
        "Filtered": [HEADER, *EDGES],
        "Ids": [HEADER, ["a", 1234567890123451, 0.5], ["a", 1234567890123452, 0.5]],
        "Error": [HEADER, ["a", "x", 0.5], ["a", None, 0.5]],
        "Formula": [HEADER, ["a", "x", "=1/2"]],
    }.items():
        sheets[name] = seen.add_worksheet(name)
        for place, row in enumerate(rows):
            sheets[name].write_row(place, 0, row)
    sheets["Merged"].activate()
    sheets["Old"].hide()
    sheets["Merged"].merge_range("A1:C1", "Market of May")
    sheets["Merged"].merge_range("A3:A4", 0)
    sheets["Filtered"].set_row(2, options={"hidden": True})
    sheets["Filtered"].set_column(1, 1, options={"hidden": True})
    sheets["Error"].write_formula("B3", "=NA()", value="#N/A")
