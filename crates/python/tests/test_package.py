import doctest
import math
import os
import random
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import ratiolab
from ratiolab import Draw, Instance

ROWS = [[0.3, 0.3], [0.7, 0]]


def test_the_packages_own_example_is_true():
    assert doctest.testmod(ratiolab) == (0, 3)


@pytest.mark.parametrize(
    "p",
    [
        ROWS,
        [{0: "3/10", 1: Fraction(3, 10)}, {0: 0.7}],
        np.array(ROWS),
        np.array(ROWS, dtype=np.float32),
        pd.DataFrame(ROWS),
        scipy.sparse.csr_array(ROWS),
        scipy.sparse.coo_matrix(np.array(ROWS, dtype=np.float32)),
    ],
)
def test_every_kind_of_matrix_gives_the_same_instance(p):
    assert Instance(p).rows() == [{0: Fraction(3, 10), 1: Fraction(3, 10)}, {0: Fraction(7, 10)}]


def test_a_saved_instance_reads_back(tmp_path):
    Instance([["1/3", 1]], s=2, capacities=np.array([2, 3])).save(tmp_path / "a.json")
    back = Instance.read(tmp_path / "a.json")
    assert (back.rows(), back.s, back.capacities) == ([{0: Fraction(1, 3), 1: 1}], 2, [2, 3])


@pytest.mark.parametrize(
    ("p", "options", "cause"),
    [
        ([[0.5], [1.5]], {}, r"p\[1\]\[0\]"),
        (np.array([[np.nan]]), {}, "NaN"),
        ([[1, 1], [1]], {}, "ragged"),
        (ROWS, {"s": 0}, "at least 1"),
        (ROWS, {"capacities": [1]}, "1 capacities for 2 nodes"),
        (scipy.sparse.coo_array(([0.2, 0.3], ([0, 0], [0, 0]))), {}, "twice"),
    ],
)
def test_bad_input_names_its_cause(p, options, cause):
    with pytest.raises(ValueError, match=cause):
        Instance(p, **options)


def test_exact_values_are_fractions_and_load_into_pandas():
    triangle = Instance.generate("triangle", nodes=4)
    evaluation = ratiolab.evaluate(triangle, ["greedy", "ranking"], exact=True)
    assert list(evaluation.to_pandas().ratio_exact) == [Fraction(1, 2), Fraction(67, 96)]
    best = ratiolab.optimum(triangle, exact=True)
    assert (best.value_exact, best.assignment) == (4, [[3], [2], [1], [0]])


def test_a_fraction_of_thousands_of_digits_arrives_whole():
    long = Instance([[0.001234567890123]] * 400)
    measured = ratiolab.evaluate(long, "greedy", exact=True)[0]
    assert measured.value_exact.denominator > 10**4300
    assert float(measured.value_exact) == pytest.approx(measured.value)


def test_a_function_equals_the_same_formula():
    market = Instance.generate("erdos-renyi", nodes=4, density=0.8, capacity_max=2)
    pairs = [(lambda o: o.gain / o.seen, "min-degree"), (Draw(lambda o: o.gain**2), "draw: gain^2")]
    for function, formula in pairs:
        ours, theirs = ratiolab.evaluate(market, [function, formula], exact=True).algorithms
        assert ours.value_exact == theirs.value_exact is not None
    ranked = [lambda o: o.gain * (1 - math.exp(o.rank - 1)), "perturbed-greedy"]
    ours, theirs = ratiolab.evaluate(market, ranked, samples=300).algorithms
    assert (ours.value, ours.method) == (theirs.value, "sampled")


def test_a_functions_exception_reaches_the_caller():
    def broken(offer):
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        ratiolab.evaluate(Instance(ROWS), broken)
    with pytest.raises(LookupError, match="mine"):
        ratiolab.search(broken, nodes=2, arrivals=2, evals=100)


def test_a_function_with_hidden_randomness_is_never_called_exact():
    with pytest.raises(ValueError, match="two scores"):
        ratiolab.evaluate(Instance(ROWS), lambda offer: random.random())


def test_search_and_game_give_certificates_that_verify():
    found = ratiolab.search("ranking", nodes=3, arrivals=3, p=1, exhaustive=True)
    solved = ratiolab.game(nodes=3, arrivals=3, grid=2)
    assert found.ratio_exact == solved.upper_exact == Fraction(13, 18)
    assert ratiolab.verify(found.certificate) and ratiolab.verify(solved.certificate)
    assert not ratiolab.verify(solved.certificate.replace("13/18", "2/3"))
    own = ratiolab.search(lambda o: o.gain, nodes=2, arrivals=2, evals=2000)
    assert (own.ratio_exact, own.certificate) == (Fraction(1, 2), None)


@pytest.mark.parametrize("algorithm", ["random", lambda o: o.gain])
def test_a_long_call_releases_the_gil_and_obeys_ctrl_c(algorithm):
    # The timer is a Python thread, so it fires only if the search lets go of the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ratiolab.search(algorithm, nodes=5, arrivals=5, evals=10**12)


def test_the_command_and_run_work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, "-m", "ratiolab", "init"], check=True)
    experiment = ratiolab.run("starter.toml")
    table = experiment.to_pandas().query("block == 'attack' and algorithm == 'greedy'")
    assert set(table.ratio_exact) == {Fraction(1, 2)}
    assert experiment.claims[0]["verdict"] == "no-counterexample"
    assert experiment.figures["worst"]._repr_svg_().startswith("<svg")


def test_a_search_takes_an_order_and_its_certificate_states_it():
    worst = ratiolab.search("ranking", nodes=3, p=1, order="random", exhaustive=True)
    assert (worst.ratio_exact, worst.order) == (Fraction(89, 108), "random")
    assert "random order" in ratiolab.verify(worst.certificate).claim


def test_a_function_sees_open_and_mass():
    instance = ratiolab.Instance([[0.5, 0.4], [0.5, 0.3], [0.5, 0.5]])
    rules = ["p * open / (1 + mass)", lambda o: o.p * o.open / (1 + o.mass)]
    formula, function = ratiolab.evaluate(instance, rules, exact=True).algorithms
    assert formula.value_exact == function.value_exact == Fraction(23, 20)


def test_a_large_search_gives_its_blueprint_and_the_size_reached():
    found = ratiolab.search("greedy", nodes=30, p_max=0.5, evals=600)
    assert found.ratio.high < 0.52
    assert found.blueprint is not None
    assert max(found.reached) <= 30


def test_a_search_with_no_size_reports_every_size():
    found = ratiolab.search("random", evals=300)
    assert len(found.sizes) == 13
    assert found.extrapolation is not None


def test_a_guarantee_is_proved_verified_and_kept_by_priced():
    proved = ratiolab.prove(p_max=0.25)
    assert Fraction(3, 5) < proved.lower_exact < proved.upper_exact < Fraction(671, 1000)
    assert ratiolab.verify(proved.certificate)
    assert not ratiolab.verify(proved.certificate.replace('"lower": "0.6', '"lower": "0.7'))
    found = ratiolab.search("priced", nodes=3, arrivals=6, p_max=0.25, evals=2000)
    assert found.ratio_exact >= proved.lower_exact


def test_the_auctions_and_the_rules_of_ranks_are_proved_and_run():
    assert ratiolab.prove("best").lower_exact == Fraction(77, 150)
    deck = ratiolab.prove("deck")
    assert (deck.lower_exact, deck.s) == (Fraction(267, 500), 1)
    assert ratiolab.verify(deck.certificate)
    assert 0.632 < ratiolab.prove("ranking", p=1).lower < 0.6322
    found = ratiolab.search("discounted", nodes=2, evals=500)
    assert found.ratio_exact == Fraction(1, 2)


def test_priced_warns_of_a_probability_above_its_bound():
    with pytest.warns(UserWarning, match="above its pmax"):
        ratiolab.evaluate(ratiolab.Instance([[0.5]]), "priced", constants={"pmax": 0.25})


def test_a_rule_outside_the_proof_is_refused_with_the_reason():
    with pytest.raises(ValueError, match="`rank`"):
        ratiolab.prove("gain * rank")
