"""Tuning, explaining, and evidence about classes."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import ratiolab

CLASSES = Path(__file__).with_name("classes.py")


class Power:
    def __init__(self, k=1):
        self.k = k

    def choose(self, turn):
        return turn.draw(turn.gain**self.k)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CLASSES, "rules.py")
    return tmp_path


def test_a_class_is_tuned_as_its_formula_is(here):
    options = {"nodes": 2, "evals": 4000, "rounds": 4}
    by_class = ratiolab.tune(Power, {"k": (0.2, 12)}, folder="out", **options)
    by_formula = ratiolab.tune("draw: gain^k", {"k": (0.2, 12)}, **options)
    assert abs(by_class.ratio - by_formula.ratio) < 0.005
    assert by_class.status == "worst-found" and by_class.certificate is None
    assert ratiolab.verify(by_formula)
    assert (here / "out/figures/k.svg").exists()
    with pytest.raises(ValueError, match="no constant `j`"):
        ratiolab.tune(Power, {"j": (0, 1)})


def test_tuning_by_proof_gives_a_guarantee():
    tuned = ratiolab.tune("gain * (1 - a * rank)", {"a": (0, 1)}, by="proof", p=1, evals=16)
    assert tuned.status == "proved-lower" and tuned.ratio > 0.6 and ratiolab.verify(tuned)


def test_a_find_against_another_algorithm_is_explained():
    found = ratiolab.search("greedy", against="ranking", nodes=3, grid=1, exhaustive=True)
    assert found.ratio_exact == Fraction(3, 5) and found.against == "ranking"
    explained = ratiolab.explain(found, time=4)
    totals = [sum(block[side] for block in explained.blocks) for side in ("algorithm", "optimum")]
    assert totals[0] / totals[1] == pytest.approx(0.6) == explained.ratio


def test_a_pool_carries_a_find_to_another_search(here):
    first = ratiolab.search("draw: gain", nodes=3, evals=6000, pool="pool")
    second = ratiolab.search("draw: gain", nodes=4, evals=2, pool="pool")
    assert second.ratio.estimate <= first.ratio.estimate + 1e-9


def test_a_certificate_about_a_class_is_checked_only_with_the_file_that_the_user_names(here):
    found = ratiolab.command("search", "--alg", "rules.py:Ranking", "--nodes", "3", "--p", "1",
                             "--exhaustive", "--out", "c.json")  # fmt: skip
    assert found["ratio_exact"] == "13/18"
    text = (here / "c.json").read_text()
    assert "def choose" not in text
    assert ratiolab.command("verify", "c.json", "--class", "rules.py")["valid"]
    assert ratiolab.verify(text, class_file="rules.py")
    assert not ratiolab.verify(text.replace("13/18", "12/18"), class_file="rules.py")

    # The file that the certificate names would leave a mark if it were run.
    (here / "rules.py").write_text(CLASSES.read_text() + "\nopen('ran', 'w').close()\n")
    with pytest.raises(ValueError, match="holds no code"):
        ratiolab.verify(text)
    with pytest.raises(ValueError, match="hash differs"):
        ratiolab.verify(text, class_file="rules.py")
    smuggled = json.loads(text)
    smuggled["claim"]["algorithm"]["source"] = "open('ran', 'w').close()"
    with pytest.raises(ValueError, match="unknown field"):
        ratiolab.verify(smuggled)
    assert not (here / "ran").exists()


def test_a_class_that_cannot_take_fractions_gets_a_sampled_certificate(here):
    source = "import numpy as np\nclass Soft:\n    def choose(self, turn):\n"
    (here / "soft.py").write_text(source + "        return turn.draw(np.exp(3 * turn.gain))\n")
    found = ratiolab.search("soft.py:Soft", nodes=2, evals=200)
    assert found.ratio_exact is None
    assert ratiolab.verify(found, class_file="soft.py").chance_of_error == 1e-9
