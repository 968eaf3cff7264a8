"""Instances and results as ordinary Python objects."""

import dataclasses
import inspect
import json
import pickle
import re
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ratiolab
from ratiolab import Instance

ROWS = [[0.3, 0.5], [0.7, 0]]
EDGES = [("u", "x", 0.3), ("u", "y", 0.5), ("v", "x", 0.7)]
WIDE = pd.DataFrame(ROWS, index=["u", "v"], columns=["x", "y"])
LONG = pd.DataFrame(EDGES, columns=["arrival", "node", "p"])


def graph(attribute="p"):
    made = nx.Graph()
    made.add_nodes_from("xy", bipartite=1)
    made.add_nodes_from("uv", bipartite=0)
    made.add_weighted_edges_from(EDGES, weight=attribute)
    return made


@pytest.mark.parametrize(
    "source",
    [
        LONG,
        LONG[["p", "node", "arrival"]].rename(columns=str.title),
        LONG.set_index(["arrival", "node"]),
        LONG.set_index(["arrival", "node"]).p,
        LONG.pivot(index="arrival", columns="node", values="p"),
        LONG.astype({"p": "float32", "node": "category"}),
        WIDE.astype({"x": "float32"}),
        WIDE.replace(0, np.nan).astype("Float32"),
        WIDE.astype(pd.SparseDtype("float32", 0)),
        {(arrival, node): p for arrival, node, p in EDGES},
        {"u": {"x": 0.3, "y": 0.5}, "v": {"x": np.float32(0.7)}},
        {"u": {"x": {"weight": 0.3}, "y": {"p": 0.5}}, "v": pd.Series({"x": 0.7})},
        graph(),
        graph("weight"),
        nx.DiGraph([(arrival, node, {"p": p}) for arrival, node, p in EDGES]),
    ],
)
def test_every_labelled_form_gives_the_same_instance(source):
    instance = Instance(source)
    assert instance == Instance(WIDE) and instance.rows() == Instance(ROWS).rows()
    assert (instance.arrival_labels, instance.node_labels) == (["u", "v"], ["x", "y"])


@pytest.mark.parametrize(
    "source",
    [
        {(1, 0): 0.7, (0, 1): 0.5, (0, 0): 0.3},
        np.ma.array([[0.3, 0.5], [0.7, 0.9]], mask=[[0, 0], [0, 1]]),
        list(np.ma.array([[0.3, 0.5], [0.7, 0.9]], mask=[[0, 0], [0, 1]])),
        pd.DataFrame({"arrival": [0, 0, 1], "node": [1, 0, 0], "p": [0.5, 0.3, 0.7]}),
        [pd.Series({1: 0.5, 0: 0.3}), pd.Series([0.7, 0])],
    ],
)
def test_every_numbered_form_gives_the_same_instance(source):
    assert Instance(source) == Instance(ROWS)


def test_capacities_and_weights_go_by_label():
    instance = Instance(WIDE, capacities=pd.Series({"y": 7.0, "x": 5.0}), weights={"y": 2, "x": 1})
    assert (instance.capacities, instance.weights) == ([5, 7], [1, 2])
    assert Instance(ROWS, capacities={1: 7, 0: 5}).capacities == [5, 7]
    assert Instance(WIDE, capacities=pd.Series([5, 7])).capacities == [5, 7]
    turned = pd.DataFrame(ROWS, columns=[1, 0])
    assert Instance(turned, capacities=pd.Series([5, 7])).capacities == [7, 5]


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([[0.5, 0.5]], {"capacities": {1: 5, 2: 7}}, "must be the nodes"),
        (WIDE, {"capacities": pd.Series({"x": 1, "z": 2})}, "must be the nodes"),
        (ROWS, {"capacities": pd.Series({"x": 1, "y": 2})}, "must be the nodes"),
        (ROWS, {"capacities": pd.Series([1, None])}, "missing"),
        (ROWS, {"capacities": {1, 2}}, "a list or a dict"),
        (ROWS, {"capacities": "12"}, "a list or a dict"),
        (ROWS, {"capacities": 1.5}, "whole number"),
        (ROWS, {"s": True}, "whole number"),
        ([{0.3, 0.5}], {}, "a list or a dict"),
        ({(0.3, 0.5)}, {}, "must be rows"),
        ([{1.5: 0.5}], {}, "fraction"),
        ({"x": [0.3, 0.7]}, {}, "dict of lists"),
        ({0: 0.5}, {}, "arrival, node"),
        (np.zeros((2, 2, 2)), {}, "two dimensions"),
        (pd.Series([0.5]), {}, "arrival, node"),
        (LONG.assign(time=1), {}, "select or rename"),
        (pd.concat([LONG, LONG]), {}, "listed twice"),
        (pd.DataFrame({"user": [0, 1], "item": [1, 0], "p": [0.5, 0.5]}), {}, "list of edges"),
        (nx.path_graph(3), {}, "bipartite"),
        (nx.DiGraph([(0, 1), (1, 2)]), {}, "one side"),
        (graph("time"), {}, "attribute p or weight"),
    ],
)
def test_what_is_not_understood_is_refused(source, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        Instance(source, **options)


@pytest.mark.parametrize("source", [ROWS, WIDE, WIDE.set_axis(["x", "y"])])
def test_an_instance_comes_back_from_numpy_pandas_and_networkx(source):
    instance = Instance(source, s=2, capacities=[1, 3], weights=[0.5, 2])
    assert instance.to_numpy().tolist() == ROWS
    assert Instance(instance.to_networkx()) == instance != Instance(source)
    for long in (False, True):
        assert Instance(instance.to_pandas(long=long)) == Instance(source)


def test_a_dict_names_its_algorithms():
    named = {"greedy": lambda o: -o.gain, "other": lambda o: o.rank, "mine": "draw: p^k"}
    result = ratiolab.evaluate(ROWS, named, constants={"k": [1, 2]}, samples=20)
    assert [m.name for m in result.algorithms] == ["greedy", "other", "mine [k=1]", "mine [k=2]"]
    assert result["greedy"].value == pytest.approx(0.79)
    assert [(d.first, d.second) for d in result.differences[:2]] == [
        ("greedy", "other"),
        ("greedy", "mine [k=1]"),
    ]


def test_natural_calls_mean_what_they_say(tmp_path):
    result = ratiolab.evaluate([[1, 1], [1, 0]], "greedy, ranking, min(p, gain)")
    assert [float(m.ratio) for m in result.algorithms] == [0.5, 0.75, 0.5]
    assert f"{result[1].ratio:.1%}" == "75.0%"
    finding = ratiolab.search("greedy", nodes=2, evals=500)
    (tmp_path / "proof.json").write_text(finding.certificate)
    assert ratiolab.verify(finding) and ratiolab.verify(tmp_path / "proof.json")

    Instance(WIDE).save(tmp_path / "x.csv")
    assert pd.read_csv(tmp_path / "x.csv").equals(LONG)
    with pytest.warns(UserWarning, match="x.csv.capacities.csv"):
        Instance(WIDE, capacities=[1, 2]).save(tmp_path / "x.csv")


def results():
    instance = Instance(WIDE.astype(object).replace(0.3, "1/3"), weights=[2, "1/7"])
    finding = ratiolab.search("random", nodes=2, evals=500)
    return [
        instance,
        finding,
        ratiolab.verify(finding),
        ratiolab.evaluate(instance, "greedy, uniform", exact=True, trace=True),
        ratiolab.optimum(instance),
        ratiolab.assign(instance, "greedy"),
        ratiolab.game(nodes=2, arrivals=2, grid=1, policy=True),
        ratiolab.game(instance=instance),
        ratiolab.prove("greedy"),
    ]


def test_instances_and_results_pickle_compare_and_draw_themselves():
    for result in results():
        assert pickle.loads(pickle.dumps(result)) == result
        draw = getattr(result, "_repr_svg_", None) or result._repr_html_
        assert ElementTree.fromstring(draw()).tag.endswith(("svg", "table"))
    assert len({Instance(ROWS), Instance(ROWS), Instance(WIDE)}) == 2


def test_joblib_brings_findings_back_from_its_processes():
    def hunt(seed):
        return ratiolab.search("random", nodes=3, evals=2000, seed=seed)

    found = joblib.Parallel(n_jobs=2, prefer="processes")(joblib.delayed(hunt)(k) for k in (1, 2))
    assert found == [hunt(1), hunt(2)]


def test_traces_policies_and_dict_configs_are_those_of_the_commands(tmp_path):
    Instance(ROWS).save(tmp_path / "a.json")
    shown = ratiolab.command("eval", tmp_path / "a.json", "--alg", "uniform", "--trace")
    assert (
        ratiolab.evaluate(ROWS, "uniform", trace=True)[0].trace == shown["algorithms"][0]["trace"]
    )
    policy = ratiolab.game(nodes=3, arrivals=3, grid=1, policy=True).policy
    assert all(sum(p for _, p in entry["choices"]) == pytest.approx(1) for entry in policy)
    assert policy

    block = {"name": "t", "family": "triangle", "algorithms": ["ranking"], "exact": True}
    parameters = {"nodes": np.arange(2, 4), "p": Fraction(1)}
    done = ratiolab.run({"eval": [block | {"parameters": parameters}]}, out=tmp_path / "out")
    assert list(done.to_pandas().ratio_exact) == [Fraction(3, 4), Fraction(13, 18)]
    assert ratiolab.command("status", done.folder)["done"] == 2
    with pytest.raises(ValueError, match="nearest valid key is `eval`"):
        ratiolab.run({"evals": [block]})


def test_work_limits_an_optimum_and_a_game():
    market = Instance.generate("influencer", nodes=30, arrivals=60)
    rough, best = ratiolab.optimum(market, work=1), ratiolab.optimum(market)
    assert rough.lower <= best.lower < rough.upper and best.optimal
    grid = dict(nodes=3, arrivals=3, grid=4)
    assert not ratiolab.game(**grid, work=1).solved and ratiolab.game(**grid).solved
    with pytest.raises(ValueError, match="work"):
        ratiolab.optimum(market, work=-1)


def test_the_python_page_names_every_attribute_of_every_result():
    page = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")
    for name, kind in inspect.getmembers(ratiolab, dataclasses.is_dataclass):
        if kind is not ratiolab.Draw:
            (row,) = (line for line in page.splitlines() if line.startswith(f"| `{name}` |"))
            assert [f.name for f in dataclasses.fields(kind) if f"`{f.name}`" not in row] == []


@pytest.mark.parametrize(
    "write",
    [
        nx.write_pajek,
        nx.write_graphml,
        nx.write_gml,
        nx.write_gexf,
        lambda made, path: Path(path).write_text(
            json.dumps(nx.node_link_data(made, edges="links"))
        ),
    ],
)
def test_the_advice_on_another_graph_format_leads_to_its_instance(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = nx.Graph()
    made.add_weighted_edges_from(EDGES)
    write(made, "graph.txt")
    with pytest.raises(ValueError, match="--undirected") as refusal:
        Instance.read("graph.txt")
    advice = re.search("`(networkx.*?)`", str(refusal.value))[1]
    eval(advice, {"networkx": nx, "json": json, "FILE": "graph.txt"})
    assert Instance.read("edges.csv", undirected=True) == Instance(LONG)
