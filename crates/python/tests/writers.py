"""The usual ways in which pandas, NumPy, SciPy, NetworkX and R write a market to a file."""

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

HEADINGS = [
    ("arrival", "node", "p"),
    ("rider", "driver", "p"),
    ("user", "item", "score"),
    ("who", "whom", "chance"),
]


def market(random):
    """A wide frame with a gap for each missing edge. Every row and column has an edge."""
    shape = random.integers(2, 6, size=2)
    p = random.integers(1, 100, size=shape) / 100
    is_edge = random.random(shape) < 0.7
    for k in range(max(shape)):
        is_edge[k % shape[0], k % shape[1]] = True

    def labels(prefix, count):
        start = random.choice([0, 1, 10, -1])
        return [f"{prefix}{k}" if start < 0 else int(start) + k for k in range(count)]

    arrival, node, value = HEADINGS[random.integers(len(HEADINGS))]
    index = pd.Index(labels("u", shape[0]), name=arrival)
    columns = pd.Index(labels("n", shape[1]), name=node)
    return pd.DataFrame(np.where(is_edge, p, np.nan), index, columns), value


def write_table(frame, path, sep, row_names, corner):
    """R's `write.table`, or with `corner`, its `write.csv`."""

    def cell(value):
        return f'"{value}"' if isinstance(value, str) else "NA" if pd.isna(value) else f"{value:g}"

    lines = [[cell(str(name)) for name in [""] * corner + list(frame.columns)]]
    for place, row in enumerate(frame.itertuples(index=False)):
        names = [] if row_names is None else [cell(str(row_names[place]))]
        lines.append(names + [cell(value) for value in row])
    path.write_text("".join(sep.join(line) + "\n" for line in lines))


def ways(wide, value):
    """By file name, a function that writes the market there."""
    long = wide.stack().dropna().rename(value).reset_index()
    arrival, node, _ = long.columns
    full, bare = wide.fillna(0), wide.rename_axis(index=None, columns=None)
    numbers = np.column_stack([*full.to_numpy().nonzero(), long[value]])
    sparse, counted = scipy.sparse.coo_array(full.to_numpy()), range(1, len(long) + 1)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((f"a{u}", f"b{v}", p) for u, v, p in long.itertuples(index=False))

    def pivot(**options):
        return long.pivot_table(index=arrival, columns=node, values=value, margins=True, **options)

    return {
        "long.csv": lambda path: long.to_csv(path, index=False),
        "long-index.csv": long.to_csv,
        "long-index.tsv": lambda path: long.to_csv(path, sep="\t"),
        "long-bare.csv": lambda path: long.to_csv(path, index=False, header=False),
        "long-bare-index.csv": lambda path: long.to_csv(path, header=False),
        "long-numbered.csv": lambda path: long.set_axis(range(3), axis=1).to_csv(path, index=False),
        "long-numbered-index.csv": long.set_axis(range(3), axis=1).to_csv,
        "long-keys.csv": long.set_index([arrival, node]).to_csv,
        "melted.csv": wide.melt(ignore_index=False, value_name=value)
        .sort_index(kind="stable")
        .to_csv,
        "wide.csv": wide.to_csv,
        "wide-full.csv": full.to_csv,
        "wide-unnamed.csv": bare.to_csv,
        "wide-no-index.csv": lambda path: wide.to_csv(path, index=False),
        "wide-no-header.csv": lambda path: full.to_csv(path, header=False),
        "wide-bare.csv": lambda path: full.to_csv(path, header=False, index=False),
        "wide-reset.csv": wide.reset_index().to_csv,
        "levels.csv": long.pivot(index=arrival, columns=node).to_csv,
        "means.csv": pivot().to_csv,
        "sums.csv": pivot(aggfunc="sum", margins_name="Total").to_csv,
        "means-no-index.csv": lambda path: pivot().to_csv(path, index=False),
        "matrix.txt": lambda path: np.savetxt(path, full),
        "matrix-gaps.csv": lambda path: np.savetxt(path, wide, delimiter=",", fmt="%g"),
        "matrix.npy": lambda path: np.save(path, wide),
        "edges.txt": lambda path: np.savetxt(path, numbers),
        "edges.npy": lambda path: np.save(path, numbers),
        "sparse.npz": lambda path: scipy.sparse.save_npz(path, sparse),
        "sparse.mtx": lambda path: scipy.io.mmwrite(path, sparse),
        "graph.edgelist": lambda path: nx.write_edgelist(graph, path),
        "graph.txt": lambda path: nx.write_weighted_edgelist(graph, path),
        "r-long.txt": lambda path: write_table(long, path, " ", counted, False),
        "r-long.csv": lambda path: write_table(long, path, ",", counted, True),
        "r-long-no-names.txt": lambda path: write_table(long, path, " ", None, False),
        "r-wide.txt": lambda path: write_table(wide, path, " ", wide.index, False),
        "r-wide.csv": lambda path: write_table(wide, path, ",", wide.index, True),
    }
