"""Checks that need data this repository may not hold: check_published.py RATIOLAB FOLDER.

FOLDER has graphs/ (see experiments/real-graphs.toml), markets/, and in benchmarks/ the AdWords data
set of docs/objectives.md.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

# From Huang, Lee, Lu and Shu, "Online Matching Meets Sampling Without Replacement".
ALGORITHMS = ["ranking", "min-degree", "balance-swor", "balance-ocs", "swor"]
ALGORITHMS += ["poisson-ocs", "top-half", "two-choices"]
# Those with forecasts depend on which optimal matchings are counted, and the last two so much that
# their figures here are those of bench/forecast_choice.py with shuffled nodes.
TOLERANCES = [0.003, 0.003, 0.003, 0.003, 0.01, 0.01, 0.015, 0.015]
PUBLISHED = {
    "socfb-Caltech36.txt": [0.8593, 0.8792, 0.8712, 0.8683, 0.9278, 0.9266, 0.812, 0.790],
    "bio-CE-GN.txt": [0.9344, 0.9472, 0.9425, 0.9410, 0.9571, 0.9553, 0.896, 0.844],
    "econ-beause.txt": [0.9366, 0.9518, 0.9418, 0.9404, 0.9587, 0.9583, 0.850, 0.792],
}
# From HiGHS, at zero gap.
OPTIMA = {
    "small-16x6": 7.226794257,
    "small-30x10": 17.025178175,
    "small-30x12-s2": 20.933772925,
    "small-100x40": 60.328058594,
}
# In exact money, and the bracket that HiGHS gives on OPT in 30 s.
REVENUES = {"bid": 16734.6, "bid * (1 - exp(-open))": 17671.4, "left": 12314.9}
HIGHS = 17837.9, 17840.47


def check_adwords(ratiolab: str, data: Path) -> list[str]:
    rules = ",".join(f"{score} if left >= bid" for score in REVENUES)
    files = [str(data / "adwords-bids.csv"), "--sequence", str(data / "adwords-queries.txt")]
    line = [ratiolab, "eval", *files, "--alg", rules, "--json"]
    found = json.loads(subprocess.check_output(line))
    values = [round(measured["value"], 6) for measured in found["algorithms"]]
    faults = [] if values == list(REVENUES.values()) else [f"the AdWords revenues are {values}"]
    lower, upper = found["opt"]["lower"], found["opt"]["upper"]
    if lower > HIGHS[1] or upper < HIGHS[0] or upper > 1.001 * lower:
        faults.append(f"the AdWords optimum is bracketed by {lower} and {upper}")
    return faults


def check_graphs(ratiolab: str, graphs: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as out:
        run = [ratiolab, "run", "experiments/real-graphs.toml", "--data", str(graphs), "--out", out]
        subprocess.run(run, check=True)
        table = Path(out, "results.csv").read_text()
    faults = []
    if table != Path("results/real-graphs/results.csv").read_text():
        faults.append("results/real-graphs is out of date")
    ratios = {
        (row["instance"], row["algorithm"]): row["ratio"]
        for row in csv.DictReader(table.splitlines())
    }
    for graph, figures in PUBLISHED.items():
        for algorithm, published, tolerance in zip(ALGORITHMS, figures, TOLERANCES, strict=True):
            if abs(float(ratios[graph, algorithm]) - published) > tolerance:
                faults.append(
                    f"{algorithm} on {graph}: {ratios[graph, algorithm]}, not {published}"
                )
    return faults


def check_markets(ratiolab: str, markets: Path) -> list[str]:
    faults = []
    for name, optimum in OPTIMA.items():
        found = json.loads(
            subprocess.check_output([ratiolab, "opt", markets / f"{name}.json", "--json"])
        )
        if not found["optimal"] or abs(found["lower"] - optimum) > 1e-8:
            faults.append(f"{name}: {found['lower']} to {found['upper']}, not {optimum}")
    return faults


if __name__ == "__main__":
    program, folder = sys.argv[1], Path(sys.argv[2])
    problems = check_graphs(program, folder / "graphs") + check_markets(program, folder / "markets")
    problems += check_adwords(program, folder / "benchmarks")
    sys.exit("\n".join(problems) or None)
