"""The selection alone: the commands from start to end, and the solver under heavy steering."""

import random
import time
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.bench import Bench, Row, coshare
from coshare.assessment.rules import load_rules
from coshare.assessment.selection.choice import select
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Decision, Office, Preference
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read

RULES = "vqr-2011-2014", "vqr-2020-2024"
DECISIONS = 2000
DOUBLE_SHARE = 0.03


def selection(bench: Bench) -> Iterator[Row]:
    data = bench.university("chulalongkorn")
    for rules in RULES:
        folder = bench.folder()
        coshare(folder, "import", data, "--rules", rules)
        coshare(folder, "select", "--out", "out")  # fills the compiler's cache
        yield f"{data.name}, {rules}: `select`", str(coshare(folder, "select", "--out", "out"))
        yield f"{data.name}, {rules}: `check`", str(coshare(folder, "check", "out/selection.csv"))

    dataset = read([str(data)], ReadOptions(load_rules(RULES[0]))).dataset()
    cases = {
        "as it is": dataset,
        f"all authorships ranked, {DECISIONS:,} decisions": _steered(dataset),
        f"{DOUBLE_SHARE:.0%} of products of double weight": _doubled(dataset),
    }
    for case, variant in cases.items():
        for rules in RULES:
            began = time.perf_counter()
            chosen = select(variant, load_rules(rules))
            solved = time.perf_counter()
            priced = len(chosen.advice.left_out) + len(chosen.advice.decisions)
            advice = f"{priced:,} costs in {time.perf_counter() - solved:.2f} s"
            yield f"{data.name}, {rules}, {case}", f"chosen in {solved - began:.2f} s, {advice}"


def _steered(dataset: Dataset) -> Dataset:
    """The dataset with every authorship ranked, and `DECISIONS` random pins and exclusions."""
    chance, links = random.Random(0), sorted(dataset.authorships)
    decisions = (
        Decision(key, "pin" if chance.random() < 0.5 else "exclude", name)
        for name, key in chance.sample(links, DECISIONS)
    )
    preferences = (Preference(*link, chance.randint(1, 8)) for link in links)
    return replace(dataset, office=Office(frozenset(preferences), frozenset(decisions)))


def _doubled(dataset: Dataset) -> Dataset:
    """The dataset with a random `DOUBLE_SHARE` of its products of double weight."""
    chance = random.Random(0)
    products = {
        key: replace(item, author_count=3, double_weight=chance.random() < DOUBLE_SHARE)
        for key, item in sorted(dataset.publications.items())
    }
    return replace(dataset, publications=products)
