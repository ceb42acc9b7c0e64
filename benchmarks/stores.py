"""What Neo4j may cost beyond the embedded store, on one server that has done the work before."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from neo4j import Driver, GraphDatabase

from benchmarks.bench import Bench, coshare
from benchmarks.checks import Check, Runs
from benchmarks.plain_load import census, plain_load
from benchmarks.turns import in_turns, medians
from coshare.graph_store.opening import open_store

TURNS = 3
"""Each figure is the median of so many turns, after one more that warms the server."""


def warm_neo4j(runs: Runs) -> Iterator[Check]:
    """Time `import` into an emptied server beside a plain load, and `compute` after it."""
    bench, real = runs.bench, runs.bench.university("chulalongkorn")
    with bench.store("Neo4j") as url, _driver(url) as driver:
        for data in (bench.scaled(1), real, bench.scaled(10)):
            turn = partial(_turn, bench, data, url, driver, compute=data == real)
            took = medians(*in_turns([turn], TURNS, warm_up=True))
            ours, embedded, plain = took["import"], took["embedded import"], took["plain load"]
            yield Check(
                f"{data.name}: import into a warm Neo4j",
                f"{ours:.2f} s; embedded: {embedded:.2f} s; a plain load: {plain:.2f} s; "
                f"the embedded import and {(ours - embedded) / plain:.2f} plain loads",
                "1.2 at most",
                ours <= embedded + 1.2 * plain,
            )
            if data == real:
                ours, embedded = took["compute"], took["embedded compute"]
                yield Check(
                    f"{data.name}: compute on a warm Neo4j",
                    f"{ours:.1f} s; embedded: {embedded:.1f} s; "
                    f"{ours / embedded:.2f} times as long",
                    "1.3 at most",
                    ours <= 1.3 * embedded,
                )


def _turn(bench: Bench, data: Path, url: str, driver: Driver, *, compute: bool) -> dict[str, float]:
    """The seconds of each step: on a new embedded store, by a plain load, and then on Neo4j."""

    def command(*arguments: object) -> float:
        return coshare(bench.folder(), *arguments).seconds

    took = {}
    with bench.store("embedded") as file:
        took["embedded import"] = command("import", data, "--store", file)
        with open_store(file) as store:
            dataset = store.snapshot()
        if compute:
            took["embedded compute"] = command("compute", "--store", file)
    _empty(driver)
    took["plain load"] = plain_load(driver, dataset)
    loaded = census(driver)
    _empty(driver)
    took["import"] = command("import", data, "--store", url)
    if (imported := census(driver)) != loaded:
        raise RuntimeError(f"the plain load made {loaded}, but the import {imported}")
    if compute:
        took["compute"] = command("compute", "--store", url)
    return took


def _driver(url: str) -> Driver:
    account = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    return GraphDatabase.driver(
        url, auth=account, telemetry_disabled=True, notifications_min_severity="OFF"
    )


def _empty(driver: Driver) -> None:
    """Delete every node. The constraints stay, as dropping one makes Neo4j forget all its plans."""
    with driver.session() as session:
        session.run("MATCH (node) CALL (node) { DETACH DELETE node } IN TRANSACTIONS").consume()
