"""Files, frames, dicts and graphs are read rightly, or refused, or noted."""

import re
import shlex
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import writers

import ratiolab
from ratiolab import Instance

EDGES = [("u1", "a", 0.5), ("u1", "b", 0.4), ("u2", "a", 0.3)]
LONG = pd.DataFrame(EDGES, columns=["arrival", "node", "p"])
WIDE = LONG.pivot(index="arrival", columns="node", values="p")
MARKET = Instance(LONG)


def read(path, advice=""):
    """The instance, unless it is refused, and all that was said."""
    words = re.findall(r"--([a-z-]+)\0?([^\0]*)", "\0".join(shlex.split(advice)))
    options = {name.replace("-", "_"): value or True for name, value in words}
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            return Instance.read(path, **options), "\n".join(str(note.message) for note in notes)
        except ValueError as refusal:
            return None, str(refusal)


def columns(matrix):
    """The nodes of an edge list come as they first appear, so their order is free."""
    return sorted(map(tuple, np.nan_to_num(matrix).T))


@pytest.mark.parametrize("seed", range(60))
def test_a_usual_file_is_read_rightly_at_once_or_by_the_first_advice(seed, tmp_path):
    wide, value = writers.market(np.random.default_rng(seed))
    for name, write in writers.ways(wide, value).items():
        write(tmp_path / name)
        instance, said = read(tmp_path / name)
        if instance is None or columns(instance.to_numpy()) != columns(wide):
            advice = re.search("With (--.*?), it has", said)
            assert advice, (name, said)
            instance, _ = read(tmp_path / name, advice[1])
            assert columns(instance.to_numpy()) == columns(wide), (name, said)


def test_the_advice_on_parquet_keeps_an_index_of_ids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for frame in [LONG, WIDE, LONG.groupby(["arrival", "node"]).mean()]:
        frame.to_parquet("a.parquet")
        advice = re.search("`(pandas.*?)`", read("a.parquet")[1])[1]
        eval(advice, {"pandas": pd, "FILE": "a.parquet"})
        assert read("edges.csv") == (MARKET, "")


def digraph():
    return nx.DiGraph([(arrival, node, {"weight": p}) for arrival, node, p in EDGES])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "source",
    [
        WIDE.T,
        WIDE.reset_index(),
        WIDE.rename_axis(index="Unnamed: 0").reset_index(),
        LONG.rename_axis(index="Unnamed: 0").reset_index(),
        LONG.to_dict("records"),
        digraph().edges,
        nx.to_pandas_edgelist(digraph()),
    ],
)
def test_a_form_that_says_what_it_holds_is_read_without_a_word(source):
    assert Instance(source) == MARKET


UNDIRECTED = nx.Graph(digraph())


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (nx.to_pandas_edgelist(UNDIRECTED), "on both sides"),
        (UNDIRECTED.adj, "on both sides"),
        (UNDIRECTED.edges, "on both sides"),
        (WIDE.fillna(0).to_dict(), "outer keys"),
        (LONG.pivot_table("p", "arrival", "node", margins=True), "`All`, is taken for data"),
        (WIDE.set_axis(["a", "a"], axis=1), "repeats"),
        (LONG.assign(arrival=["Shop One", "Shop  One", "u2"]), "spacing"),
        (np.array([[0, 0, 0.5], [0, 1, 0.4], [1, 0, 0.3]]), "an arrival, a node and p"),
    ],
)
def test_a_doubt_is_a_warning(source, words):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        Instance(source)
    assert any(words in str(note.message) for note in notes)


def test_a_series_goes_by_label_and_one_of_polars_by_position():
    assert ratiolab.Assigner("greedy", [1, 0]).assign(pd.Series({0: 0.9, 1: 0.1})) == [1]
    assert ratiolab.Assigner("greedy", ["x", "y"]).assign(pd.Series([0.9, 0.1])) == [0]
    assert Instance(WIDE, capacities=pl.Series([2, 3])).capacities == [2, 3]
    with pytest.raises(ValueError, match="missing"):
        Instance(WIDE, capacities=pl.Series([2, None]))


def test_a_graph_keeps_an_idle_node_and_its_defaults():
    graph = digraph()
    graph.add_node("c", capacity=3)
    graph.graph["node_default"] = {"capacity": 2}
    instance = Instance(graph)
    assert (instance.node_labels, instance.capacities) == (["a", "b", "c"], [2, 2, 3])
