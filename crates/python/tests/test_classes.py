"""Python classes as algorithms, and functions that keep state."""

import functools
import json
import os
import random
import shutil
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import classes
import numpy as np
import pytest

import ratiolab
from ratiolab import Instance

GOLDEN = Path(__file__).parents[2] / "ratio/tests/model/golden.jsonl"
ROWS = [[0.5, 0.5], [0.5, 0]]
TWINS = {
    "greedy": classes.Greedy,
    "ranking": classes.Ranking,
    "random": classes.Random,
    "balance-swor": classes.WaterFilling,
}


def golden_instances():
    for line in GOLDEN.read_text().splitlines():
        case = json.loads(line)["instance"]
        yield Instance(case["p"], s=case["s"], capacities=case["capacities"])


@pytest.mark.parametrize("name", TWINS)
def test_a_class_has_the_exact_values_of_its_built_in_twin(name):
    for instance in golden_instances():
        ours, theirs = ratiolab.evaluate(instance, [TWINS[name], name], exact=True).algorithms
        assert ours.value_exact == theirs.value_exact is not None
        rounded = ratiolab.evaluate(instance, TWINS[name])[0]
        assert (rounded.value, rounded.method) == (pytest.approx(theirs.value), "exact")


@pytest.mark.parametrize("model", [{"order": "random"}, {"order": "iid"}, {"outcomes": "revealed"}])
def test_state_is_rebuilt_in_every_order_and_under_revealed_outcomes(model):
    rows = [[0.5, 0.3, 0], [0, 0, 0], [1, 0.2, 0.4], [0.6, 0, 0.1]]
    both = [classes.WaterFilling, "balance-swor"]
    ours, theirs = ratiolab.evaluate(rows, both, exact=True, **model).algorithms
    assert ours.value_exact == theirs.value_exact is not None


def test_ranks_and_continuous_numbers_are_sampled():
    class Perturbed:
        def choose(self, turn):
            return turn.best(turn.gain * (1 - np.exp(turn.rank - 1)))

    class Swallowing:
        def choose(self, turn):
            try:
                return turn.nodes[int(turn.random() * len(turn.nodes))]
            except Exception:
                return None

    all_three = [Perturbed, "perturbed-greedy", Swallowing]
    ours, theirs, coin = ratiolab.evaluate(ROWS, all_three, samples=400).algorithms
    assert (ours.value, ours.method) == (theirs.value, "sampled")
    assert coin.ratio.low < 7 / 8 < coin.ratio.high


def test_a_class_can_follow_forecasts():
    class Swor:
        uses_forecasts = True

        def choose(self, turn):
            return turn.draw(turn.forecast * turn.open)

    triangle = Instance.generate("triangle", nodes=9)
    result = ratiolab.evaluate(triangle, [Swor, "swor"], order="iid", samples=100)
    assert result.differences[0].agreed


def test_constants_partials_and_objects_set_a_class_up():
    swept = ratiolab.evaluate(ROWS, classes.Threshold, constants={"least": [0, 0.3, 0.6]})
    assert [m.value for m in swept.algorithms] == [0.75, 0.5, 0]
    assert swept[1].name == "Threshold [least=0.3]"
    others = [functools.partial(classes.Threshold, least=0.3), classes.Threshold(0.3)]
    assert [m.value for m in ratiolab.evaluate(ROWS, others).algorithms] == [0.5, 0.5]


@pytest.mark.parametrize(
    ("answer", "error", "cause"),
    [
        (1, ValueError, "not in turn.nodes"),
        ([0, 1], ValueError, "at most s = 1"),
        (0.0, TypeError, "no node"),
        ([True, False], TypeError, "no node"),
    ],
)
def test_a_bad_answer_is_refused(answer, error, cause):
    class Stubborn:
        def choose(self, turn):
            return answer

    with pytest.raises(error, match=cause):
        ratiolab.evaluate(ROWS, Stubborn)


def test_state_or_randomness_outside_the_object_is_caught():
    class Coin:
        def choose(self, turn):
            return random.choice(turn.nodes.tolist())

    class Shared:
        turns = 0

        def choose(self, turn):
            Shared.turns += 1
            return turn.nodes[-1 if Shared.turns > 2 else 0]

    for cheat in (Coin, Shared):
        with pytest.raises(ValueError, match="acted differently"):
            ratiolab.evaluate(ROWS, cheat)
    with pytest.raises(ValueError, match="acted differently|afresh"):
        ratiolab.search(Coin, nodes=3, evals=500)


def running_maximum():
    largest = {}

    def score(offer):
        largest[offer.node] = max(largest.get(offer.node, 0), offer.p)
        return offer.gain / largest[offer.node]

    return score


def test_a_function_with_a_running_maximum_is_caught():
    with pytest.raises(ValueError, match="two scores"):
        ratiolab.search(running_maximum(), nodes=3, evals=3000)
    with pytest.raises(ValueError, match="two scores"):
        ratiolab.evaluate([[0.2, 0.3], [0.9, 0.4]], running_maximum())


def test_a_search_finds_the_same_in_one_process_or_several():
    alone, together = (
        ratiolab.search(classes.Random, nodes=3, evals=3000, threads=count) for count in (1, 3)
    )
    assert alone == together and alone.certificate is None
    again = ratiolab.evaluate(alone.instance, "random")[0]
    assert float(alone.ratio) == pytest.approx(float(again.ratio)) and float(alone.ratio) < 0.7


def test_a_workers_exception_or_death_reaches_the_caller():
    class Broken:
        def choose(self, turn):
            raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        ratiolab.search(Broken, nodes=2, evals=100, threads=2)
    with pytest.raises(RuntimeError, match="died"):
        ratiolab.search(classes.Dying, nodes=2, evals=100, threads=2)


def test_a_config_runs_a_class_in_shards_and_notices_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(classes.__file__, "mine.py")
    Path("a.toml").write_text(
        '[[eval]]\nname = "e"\nfamily = "example-1"\nexact = true\n'
        'algorithms = ["mine.py:Threshold"]\nconstants = { least = [0, 0.3] }\n'
        '[[search]]\nname = "s"\nalgorithms = ["mine.py:Ranking"]\n'
        "parameters = { nodes = 3, p = 1 }\nevals = 4000\n"
    )
    table = ratiolab.run("a.toml", out="whole").to_pandas()
    assert list(table.ratio_exact[:2]) == [Fraction(3, 4), Fraction(1, 2)]
    assert table.ratio[2] == pytest.approx(13 / 18)
    for shard in ("0/2", "1/2"):
        ratiolab.command("run", "a.toml", "--out", "parts", "--shard", shard)
    Path("mine.py").write_text(Path("mine.py").read_text().replace(">= self.least", "> 1"))
    assert ratiolab.command("merge", "parts")["complete"]
    assert Path("parts/results.csv").read_text() == Path("whole/results.csv").read_text()
    assert ratiolab.run("a.toml", out="whole").to_pandas().ratio[0] == 0

    submit = [sys.executable, "-m", "ratiolab", "submit", "a.toml", "--dry-run"]
    assert f"{sys.executable} -m ratiolab run" in subprocess.check_output(submit, text=True)


def test_an_assigner_makes_the_run_that_assign_shows():
    market = Instance.generate("erdos-renyi", nodes=5, arrivals=20, density=0.8, capacity_max=3)
    for algorithm in ("random", "priced", classes.WaterFilling, lambda offer: offer.rank):
        run = ratiolab.assign(market, algorithm, seed=2)
        assigner = ratiolab.Assigner(algorithm, market, arrivals=20, seed=2)
        assert [assigner.assign(row) for row in market.to_numpy()] == run.assignment
        assert (assigner.arrivals, assigner.value) == (20, pytest.approx(run.value))


def test_an_assigner_takes_labels_and_survives_a_bad_row():
    assigner = ratiolab.Assigner("greedy", ["x", "y"], capacities={"y": 2, "x": 1})
    assert assigner.assign({"y": 0.5, "x": 0.4}) == [1]
    for row in ({"z": 1}, [1], [0.5, 2], {0: 1}):
        with pytest.raises(ValueError):
            assigner.assign(row)
    assert (assigner.assign([0.4, 0.5]), assigner.arrivals, assigner.value) == ([1], 2, 1)
    with pytest.raises(ValueError, match="arrivals"):
        ratiolab.Assigner(classes.Random, 2).assign([1, 1])


def test_a_class_that_calls_a_library_with_threads_is_searched_in_processes():
    from sklearn.ensemble import HistGradientBoostingRegressor

    points = np.random.default_rng(0).random((300, 1))
    model = HistGradientBoostingRegressor(max_iter=2).fit(points, points[:, 0])
    parent = os.getpid()

    class Learned:
        def choose(self, turn):
            return turn.best(model.predict(turn.gain.reshape(-1, 1)))

    assert 0 < ratiolab.search(Learned, nodes=2, evals=40, threads=2).ratio.estimate < 1
    workers = ratiolab._processes.in_parts(lambda _: (model.predict(points), os.getpid())[1], 2)
    assert len({parent, *workers}) == 3


def test_a_class_that_cannot_be_sent_to_a_process_is_searched_here():
    lock = threading.Lock()

    class Locked:
        def choose(self, turn):
            with lock:
                return turn.best(turn.gain)

    assert ratiolab.search(Locked, nodes=2, p=1, evals=200, threads=2).ratio.estimate == 0.5


def test_a_folder_runs_its_class_only_when_told_to(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    marked = f"open({str(tmp_path / 'ran')!r}, 'w').close()\n"
    rule = "class Best:\n    def choose(self, turn):\n        return turn.best(turn.gain)\n"
    Path("rule.py").write_text(marked + rule)
    Path("m.csv").write_text("arrival,node,p\na,x,0.5\na,y,0.4\nb,x,0.3\n")
    phase = '[[phase]]\nmeets = [{ group = "a", pattern = "triangle" }]'
    Path("b.toml").write_text(f'nodes = 4\ngroups = [{{ name = "a" }}]\n{phase}')
    sources = {"file": {"files": ["m.csv"]}, "blueprint": {"family": "b.toml"}}
    blocks = [{"name": k, "algorithms": ["rule.py:Best"], **keys} for k, keys in sources.items()]
    ratiolab.run({"eval": blocks}, out="out")
    shutil.copytree("out", tmp_path / "given", ignore=shutil.ignore_patterns("store"))
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("home")
    Path("ran").unlink()

    ratiolab.command("plot", "given")
    with pytest.raises(ValueError, match="--allow-classes"):
        ratiolab.command("run", "given", "--out", "other")
    assert not Path("ran").exists()
    assert ratiolab.command("run", "given", "--out", "other", "--allow-classes")["same_table"]
    assert Path("other/results.csv").read_text() == Path("given/results.csv").read_text()
    assert ratiolab.run("given", allow_classes=True).same_table and Path("ran").exists()
