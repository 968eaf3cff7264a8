import pickle
from fractions import Fraction

import pandas
import pytest

import ratiolab

FRAME = pandas.DataFrame(
    {
        "arrival": [1, 2, 3, 3],
        "node": ["ann", "ann", "ann", "bob"],
        "bid": [0.1, 0.1, 0.1, 0.05],
        "budget": [0.3, None, None, 7],
    }
)


def test_a_frame_of_bids_keeps_its_money_exact():
    instance = ratiolab.Instance(FRAME)
    assert instance.objective == "budget"
    assert instance.weights == [Fraction(3, 10), 7]
    assert pickle.loads(pickle.dumps(instance)) == instance
    result = ratiolab.evaluate(instance, "bid if left >= bid", exact=True)
    assert (result.objective, result[0].value_exact) == ("budget", Fraction(3, 10))
    apart = ratiolab.Instance(FRAME.drop(columns="budget"), budgets={"bob": 7, "ann": 0.3})
    assert apart == instance


def test_bids_without_budgets_are_edge_weights_or_an_error():
    bids = FRAME.drop(columns="budget")
    best = ratiolab.optimum(bids, objective="disposal", exact=True)
    assert best.value_exact == Fraction(3, 20)
    with pytest.raises(ValueError, match="bids need budgets"):
        ratiolab.Instance(bids)
    with pytest.raises(ValueError, match="at least 0"):
        ratiolab.Instance([[-1]], budgets=[5])


def test_one_instance_has_a_value_under_each_objective():
    rows = [[0.5], [0.75]]
    values = [ratiolab.optimum(rows, objective=name).lower for name in ("budget", "disposal")]
    assert [ratiolab.optimum(rows).lower, *values] == [0.875, 1, 0.75]


def test_functions_and_classes_see_the_new_variables():
    class Cautious:
        def choose(self, turn):
            return turn.best(turn.bid - turn.least, among=turn.left >= turn.bid)

    instance = ratiolab.Instance([[4, 3], [4, 3]], budgets=[5, 100])
    result = ratiolab.evaluate(instance, [Cautious, lambda offer: min(offer.bid, offer.left)])
    assert [measured.value for measured in result.algorithms] == pytest.approx([7, 7])
    with pytest.raises(ValueError, match="needs the objective"):
        ratiolab.evaluate([[0.5]], Cautious)


def test_an_assigner_takes_bids():
    assigner = ratiolab.Assigner("greedy", ["ann", "bob"], budgets={"ann": 5, "bob": 100})
    assert [assigner.assign({"ann": 4, "bob": 3}) for _ in range(2)] == [[0], [1]]
    assert assigner.value == pytest.approx(7)


def test_searches_games_and_proofs_name_their_objective():
    found = ratiolab.search("msvv", objective="budget", nodes=2, evals=2000)
    game = ratiolab.game(nodes=2, arrivals=2, grid=2, objective="disposal")
    proved = ratiolab.prove("msvv", objective="budget", p_max=0.1)
    for result, name in [(found, "budget"), (game, "disposal"), (proved, "budget")]:
        verdict = ratiolab.verify(result)
        assert result.objective == name and verdict.valid and name in verdict.claim
    assert ratiolab.explain(found, time=2).objective == "budget"
