"""Made-up results, complete enough to be exported."""

from dataclasses import replace

from tests.graph_store import samples


def results(*arguments):
    return replace(samples.results(*arguments), other_groups={"sectors": {}})
