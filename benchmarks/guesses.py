"""Grades that are guesses: what they cost in time, and how the forecasts do in simulation."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from shutil import copyfile, copytree
from statistics import NormalDist, median
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.bench import Timing, coshare
from benchmarks.checks import POOLED, Check, Runs
from benchmarks.turns import in_turns
from coshare.assessment.rules import load_rules
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.choice import Choice, select
from coshare.graph_store.model import Dataset
from coshare.ingest.reading import ReadOptions, read

CLASSES = "E", "D", "C", "B", "A"
ACCURACY = "--tolerance", 0.05
DRAWS = 4000
TURNS = 5


class Simulated(NamedTuple):
    """How a selection and its forecasts fare over many draws of the true grades."""

    institution: float
    departments: float
    """The shares of the draws, and of the departments' draws, that fall within the 90% range."""
    gain: float
    """The points by which selecting by expectation beats the likeliest class, on average."""
    wins: float
    """The share of the draws in which it does."""
    total: float


def guesses(runs: Runs) -> Iterator[Check]:
    """Time `select`, `compute` and `run` with and without guesses, and simulate the forecasts."""
    bench = runs.bench
    graded = bench.university("chulalongkorn")
    data = reviewed(graded, bench.folder() / "reviewed")
    correlated = reviewed(graded, bench.folder() / "correlated", correlation=0.2)

    stores = [bench.folder() for _ in range(3)]
    for store, source in zip(stores, (graded, data, correlated), strict=True):
        coshare(store, "import", source, *POOLED)
    selections = [partial(coshare, it, "select", "--out", "out") for it in stores]
    as_given, *times = _median_seconds(selections)
    for case, seconds in zip(("independent", "correlated"), times, strict=True):
        yield _against(f"`select`, {case}", seconds, as_given)

    for case, flags in ("pooled", POOLED), ("individual", ()):
        rules = load_rules(flags[1] if flags else "vqr-2011-2014")
        plain = _expected_as_given(data, rules, bench.folder() / "plain")
        for name, command in ("compute", _compute), ("run", _run):
            commands = [partial(command, runs, it, *flags) for it in (data, plain)]
            yield _against(f"`{name}`, {case}, ±0.05", *_median_seconds(commands))

    rules = load_rules(POOLED[1])
    for correlation, folder in (0.0, data), (0.2, correlated):
        dataset = read([folder], ReadOptions(rules)).dataset()
        found, case = simulate(dataset, rules, correlation), f"simulated, correlation {correlation}"
        covered = found.institution, found.departments
        figures = "the institution's {:.1%}, the departments' {:.1%}".format(*covered)
        met = all(0.88 <= share <= 0.93 for share in covered)
        yield Check(f"{case}: 90% ranges cover", figures, "about 90%", met)
        figures = f"{found.gain:+.1f} points of {found.total:.0f}, ahead in {found.wins:.1%}"
        yield Check(f"{case}: against the likeliest class", figures, "above 0", found.gain > 0)


def reviewed(data: Path, folder: Path, correlation: float = 0.0) -> Path:
    """A copy of a university in five classes, with one to three reviews in place of each score.

    A review is a class off in four cases out of ten, and has a plus or a minus in half of them.
    """
    table = copytree(data, folder, copy_function=copyfile) / "publications.csv"
    products = pd.read_csv(table, dtype=str, keep_default_na=False)
    random = np.random.default_rng(0)
    own = np.unique(products.pop("score").astype(float), return_inverse=True)[1]
    products.to_csv(table, index=False)
    row = np.repeat(np.arange(own.size), random.integers(1, 4, own.size))
    place = (own[row] + random.choice((-1, 0, 1), row.size, p=(0.2, 0.6, 0.2))).clip(0, 4)
    marks = np.char.add(np.array(CLASSES)[place], random.choice(("", "", "+", "-"), row.size))
    reviews = {"publication_id": products["id"].to_numpy()[row], "grade": marks}
    pd.DataFrame(reviews).to_csv(folder / "reviews.csv", index=False)
    assumptions = f"assumption,value\nhit_rate,0.6\ncorrelation,{correlation}\n"
    (folder / "assumptions.csv").write_text(assumptions)
    return folder


def simulate(dataset: Dataset, rules: Rules, correlation: float = 0.0) -> Simulated:
    """Draw every true grade from its product's chances, and score two selections by them."""
    chosen = select(dataset, rules)
    likeliest = {
        key: replace(item, score=rules.classes[max(it := json.loads(item.chances), key=it.get)])
        for key, item in dataset.publications.items()
        if item.chances
    }
    rival = select(replace(dataset, publications={**dataset.publications, **likeliest}), rules)
    truth = _true_scores(dataset, rules, correlation)
    ours, theirs = _by_department(chosen, truth), _by_department(rival, truth)

    forecasts = *chosen.forecast.departments.values(), chosen.forecast.institution
    lower, upper = np.array([(it.lower, it.upper) for it in forecasts]).T
    scores = np.column_stack((ours, ours.sum(axis=1))).round(6)
    within = (lower <= scores) & (scores <= upper)
    gains = ours.sum(axis=1) - theirs.sum(axis=1)
    shares = within[:, -1].mean(), within[:, :-1].mean()
    return Simulated(*shares, gains.mean(), (gains > 0).mean(), chosen.submitted_total)


def _true_scores(dataset: Dataset, rules: Rules, correlation: float) -> dict[str, np.ndarray]:
    """Each product's true score in each draw.

    The part of its error that is common to a department is that of most of its authors.
    """
    random, homes = np.random.default_rng(1), dict[str, list[str]]()
    for person, key in dataset.authorships:
        homes.setdefault(key, []).append(dataset.researchers[person].department or "")
    names = sorted({name for listed in homes.values() for name in listed})
    common, truth = {name: random.standard_normal(DRAWS) for name in names}, {}
    for key in sorted(homes):
        item, home = dataset.publications[key], max(sorted(homes[key]), key=homes[key].count)
        chances = json.loads(item.chances) if item.chances else {}
        ladder = sorted((rules.classes[name], chance) for name, chance in chances.items())
        scores, shares = np.array(ladder or [(item.score, 1)]).T
        cuts = [NormalDist().inv_cdf(it) for it in np.cumsum(shares / shares.sum())[:-1]]
        own = random.standard_normal(DRAWS)
        error = np.sqrt(correlation) * common[home] + np.sqrt(1 - correlation) * own
        truth[key] = scores[np.searchsorted(cuts, error)]
    return truth


def _by_department(selection: Choice, truth: dict[str, np.ndarray]) -> np.ndarray:
    """What a selection scores, with a row for each draw and a column for each department."""
    scores = {name: np.zeros(DRAWS) for name in selection.departments}
    for key, person, _, weight in selection.submissions:
        scores[selection.dataset.researchers[person].department or ""] += weight * truth[key]
    return np.column_stack(tuple(scores.values()))


def _expected_as_given(data: Path, rules: Rules, folder: Path) -> Path:
    """A copy with the expected scores as given: the same game, with no `grade_std` to work out."""
    scores = read([data], ReadOptions(rules)).dataset().publications
    copytree(data, folder, ignore=lambda *_: ("reviews.csv", "assumptions.csv"))
    products = pd.read_csv(folder / "publications.csv", dtype=str, keep_default_na=False)
    products["score"] = [scores[key].score for key in products["id"]]
    products.to_csv(folder / "publications.csv", index=False)
    return folder


def _compute(runs: Runs, data: Path, *flags: object) -> Timing:
    """Time `compute` alone, which works out `grade_std`, without the import and the reports."""
    folder = runs.bench.folder()
    coshare(folder, "import", data, *flags)
    return coshare(folder, "compute", *ACCURACY)


def _run(runs: Runs, data: Path, *flags: object) -> Timing:
    timing, output = runs.anew(data, *flags, *ACCURACY)
    if not output.run["accuracy_met"]:
        raise RuntimeError(f"the run of {data} missed its accuracy")
    return timing


def _median_seconds(commands: Sequence[Callable[[], Timing]]) -> list[float]:
    return [median(it.seconds for it in timings) for timings in in_turns(commands, TURNS)]


def _against(case: str, seconds: float, as_given: float) -> Check:
    figures = f"{seconds:.1f} s; grades as given: {as_given:.1f} s; {seconds / as_given:.2f}"
    return Check(case, figures, "1.5 at most", seconds <= 1.5 * as_given)
