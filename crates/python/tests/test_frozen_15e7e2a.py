"""A program written against what release 15e7e2a added. Never edit it: mend the product."""

import pathlib
import pickle
from fractions import Fraction

import numpy as np

import ratiolab

STORED = pathlib.Path(__file__).parents[2] / "cli/tests/stored/15e7e2a"
ROWS = [[0.5, 0.5], [0.5, 0]]


class Shy:
    def __init__(self, k=1):
        self.k = k

    def choose(self, turn):
        assert len(turn.mass) == len(turn.weight) == len(turn.open) == len(turn.nodes)
        if turn.choice([True, False]):
            return turn.best(turn.gain, ties="ranked")
        return turn.draw(turn.p**self.k, 1, among=turn.load >= 0)


def results():
    """One result of each class. `results.pickle` is this dict, as the release pickled it."""
    instance = ratiolab.Instance({"a": {"x": 0.5, "y": "1/3"}, "b": {"x": 0.5}}, weights=[2, 1])
    return {
        "instance": instance,
        "evaluation": ratiolab.evaluate(instance, "greedy, ranking", exact=True, trace=True),
        "sampled": ratiolab.evaluate(instance, "uniform, gain * rank", samples=100),
        "optimum": ratiolab.optimum(instance, benchmark="lp", exact=True),
        "run": ratiolab.assign(instance, "greedy"),
        "finding": ratiolab.search("greedy", nodes=2, p_max=0.5, weight_max=2, evals=300),
        "game": ratiolab.game(nodes=2, arrivals=2, grid=1, policy=True, work=10**7),
        "shuffled": ratiolab.game(instance=ROWS, outcomes="revealed"),
        "guarantee": ratiolab.prove("gain * open^k", p_max=0.5, capacity=2, constants={"k": 1}),
        "verdict": ratiolab.verify(STORED / "lp.json", seed=1),
    }


def check(found):
    instance = found["instance"]
    assert (instance.arrival_labels, instance.node_labels) == (["a", "b"], ["x", "y"])
    assert instance.rows()[0][1] == Fraction(1, 3) and list(instance.weights) == [2, 1]
    greedy = found["evaluation"]["greedy"]
    assert (greedy.value_exact, greedy.status) == (Fraction(3, 2), "exact") and greedy.trace
    assert (found["evaluation"].outcomes, found["evaluation"].benchmark) == ("hidden", "fixed")
    assert not found["sampled"].differences[0].agreed
    assert (found["optimum"].value_exact, found["optimum"].benchmark) == (2, "lp")
    assert (found["run"].assignment, found["run"].value) == ([[0], [0]], 1.5)
    assert found["finding"].reached <= (2, 2) and found["finding"].order == "given"
    assert found["game"].upper_exact == Fraction(3, 4) and found["game"].policy == []
    assert (found["shuffled"].benchmark, found["shuffled"].opt_lower) == ("lp", 1)
    guarantee = found["guarantee"]
    assert (guarantee.p_max, guarantee.capacity) == (Fraction(1, 2), 2)
    assert 0.5078 < guarantee.lower < guarantee.upper and guarantee.covers_weights
    assert float(guarantee.lower_exact) == guarantee.lower and guarantee.latex
    assert found["verdict"] and found["verdict"].chance_of_error is None
    assert all(ratiolab.verify(found[name]) for name in ["finding", "shuffled", "guarantee"])
    assert all(repr(result) for result in found.values())


def test_the_added_calls_give_their_results():
    found = results()
    check(found)
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_pickles_of_the_release_open():
    stored = pickle.loads((STORED / "results.pickle").read_bytes())
    check(stored)
    assert stored["instance"] == results()["instance"]


def test_a_class_is_evaluated_and_searched():
    result = ratiolab.evaluate(ROWS, {"shy": Shy}, exact=True, constants={"k": 2})
    assert result[0].ratio_exact == Fraction(7, 8)
    found = ratiolab.search(Shy, nodes=2, evals=200, threads=2)
    assert found.ratio.estimate < 1 and found.certificate is None


def test_an_assigner_takes_labels():
    assigner = ratiolab.Assigner("priced", ["ann", "bob"], capacities=2, constants={"pmax": 0.5})
    assert assigner.assign({"ann": 0.2, "bob": 0.4}) == [1]
    assert (assigner.arrivals, assigner.value) == (1, 0.4)


def test_instances_convert_and_a_config_runs(tmp_path):
    instance = ratiolab.Instance.generate(str(STORED / "blueprint.toml"), nodes=6)
    assert np.array_equal(instance.to_numpy()[2], [0.5, 0, 0, 0.25, 0.25, 0.25])
    assert len(instance.to_pandas(long=True)) == instance.to_networkx().number_of_edges() == 18
    instance.save(tmp_path / "market.json")
    assert ratiolab.Instance.read(tmp_path / "market.json") == instance
    assert ratiolab.command("info", tmp_path / "market.json")["edges"] == 18

    block = {"name": "a", "family": "triangle", "algorithms": ["ranking"]}
    run = ratiolab.run({"eval": [block | {"parameters": {"nodes": 2}}]}, out=tmp_path / "out")
    assert list(run.to_pandas()["ratio"]) == [0.75] and not run.claims and not run.figures
