"""Made-up results, complete enough to be exported."""

from dataclasses import replace

from tests.graph_store import samples
from tests.support.universities import DEFAULT


def results(*arguments):
    made = samples.results(*arguments)
    run = replace(made.run, settings=DEFAULT.record())
    return replace(made, run=run, other_groups={"sectors": {}})
