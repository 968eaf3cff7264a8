"""Programs written against release 815df8a, which every later release must run unchanged.

Never edit this file. If one of these tests fails, mend the product.
"""

import json
import subprocess
import sys
from fractions import Fraction

import numpy
import pytest
import scipy.sparse

import ratiolab

ROWS = [[0.5, 0.5], [0.5, 0]]


def test_instances_come_from_lists_arrays_files_and_families(tmp_path):
    expected = [{0: Fraction(1, 2), 1: Fraction(1, 2)}, {0: Fraction(1, 2)}]
    for source in (
        ROWS,
        [{0: "1/2", 1: Fraction(1, 2)}, {0: 0.5}],
        numpy.array(ROWS),
        scipy.sparse.csr_matrix(ROWS),
    ):
        assert ratiolab.Instance(source).rows() == expected
    instance = ratiolab.Instance(ROWS, s=2, capacities=[1, 3])
    instance.save(tmp_path / "a.json")
    again = ratiolab.Instance.read(tmp_path / "a.json", format="json")
    assert (again.arrivals, again.nodes, again.edges, again.s) == (2, 2, 3, 2)
    assert again.capacities == [1, 3]
    (tmp_path / "b.txt").write_text("u x 4\nv y 2\n")
    read = ratiolab.Instance.read(
        tmp_path / "b.txt", scale=4, s=1, capacity=2, duplicates="max", header=False
    )
    assert (read.arrival_labels, read.node_labels) == (["u", "v"], ["x", "y"])
    assert ratiolab.Instance.generate("erdos-renyi", seed=1, nodes=5, p_min=0.5).nodes == 5
    with pytest.raises(ValueError):
        ratiolab.Instance([[2]])


def test_names_formulas_and_functions_are_measured():
    def by_gain(offer: ratiolab.Offer):
        assert offer.gain == offer.p * (1 - offer.full) and offer.load < offer.seen
        assert offer.node < 2 and offer.capacity == offer.s == 1 and offer.remaining < 2
        return offer.gain

    example = ratiolab.Instance(ROWS)
    algorithms = ["ranking", "draw: gain^k", by_gain, ratiolab.Draw(by_gain)]
    result = ratiolab.evaluate(example, algorithms, exact=True, constants={"k": 2}, threads=1)
    assert isinstance(result, ratiolab.Evaluation) and isinstance(result[0], ratiolab.Measured)
    assert [m.ratio_exact for m in result.algorithms] == [Fraction(k, 8) for k in (7, 7, 6, 7)]
    ranking = result["ranking"]
    assert (ranking.status, ranking.method, ranking.text) == ("exact", "exact", "7/8")
    assert ranking.ratio == ratiolab.Ratio(0.875, 0.875, 0.875)
    assert (result.opt.value_exact, result.opt.sampled) == (1, False)
    assert list(result.to_pandas()["algorithm"])[2:] == ["by_gain", "draw: by_gain"]

    sampled = ratiolab.evaluate(
        example, ["greedy", lambda o: o.rank], order="iid", samples=50, seed=1, time=60
    )
    (difference,) = sampled.differences
    assert isinstance(difference, ratiolab.Difference) and difference.first == "greedy"
    assert difference.low <= difference.estimate <= difference.high
    assert (sampled[1].status, sampled[1].samples) == ("sampled", 50)

    best = ratiolab.optimum(example, exact=True, time=60, threads=1)
    assert isinstance(best, ratiolab.Optimum) and best.optimal
    assert (best.lower, best.upper, best.value_exact, best.assignment) == (1, 1, 1, [[1], [0]])


def test_searches_and_games_are_verified():
    worst = ratiolab.search("ranking", nodes=3, arrivals=3, p=1, exhaustive=True)
    assert isinstance(worst, ratiolab.Finding) and worst.instance.nodes == 3
    assert (worst.ratio_exact, worst.status) == (Fraction(13, 18), "worst-possible")
    assert (worst.evaluations, worst.samples, worst.assignment) == (120, None, [[2], [1], [0]])
    verdict = ratiolab.verify(worst.certificate)
    assert isinstance(verdict, ratiolab.Verdict) and verdict and verdict.claim and verdict.reason

    found = ratiolab.search(
        lambda o: o.gain, nodes=2, arrivals=2, s=1, capacity=1, capacity_max=1, grid=1, evals=200
    )
    assert (found.ratio.estimate, found.status, found.certificate) == (0.5, "worst-found", None)

    game = ratiolab.game(nodes=2, arrivals=2, grid=1, s=1, capacity=1, time=60, threads=1)
    assert isinstance(game, ratiolab.Game) and game.solved and game.upper == 0.75
    assert (game.upper_exact, game.deterministic_exact) == (Fraction(3, 4), Fraction(1, 2))
    assert ratiolab.verify(game.certificate).valid


def test_a_config_runs_and_the_module_is_the_command(tmp_path):
    config = tmp_path / "a.toml"
    config.write_text(
        '[[eval]]\nname = "t"\nfamily = "triangle"\nalgorithms = ["ranking"]\nexact = true\n'
        "parameters = { nodes = [2, 3] }\n"
        '[[claim]]\nname = "c"\nrelation = "at-least"\nbound = "1/2"\n'
        '[[figure]]\nname = "f"\nx = "nodes"\n'
    )
    done = ratiolab.run(config, out=tmp_path / "out", data=tmp_path, seed=1, threads=1)
    assert isinstance(done, ratiolab.Run) and done.claims[0]["verdict"] == "holds"
    assert list(done.to_pandas()["ratio_exact"]) == [Fraction(3, 4), Fraction(13, 18)]
    assert isinstance(done.figures["f"], ratiolab.Figure) and done.figures["f"].path.exists()
    command = [sys.executable, "-m", "ratiolab", "status", str(done.folder), "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["done"] == 2
    assert isinstance(ratiolab.__version__, str)
