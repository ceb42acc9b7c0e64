"""Small problems whose solving compiles every kernel, for every signature that it is used with.

`python -m coshare.analytics.warm_up` solves them all. The `second_process` of a run or of the
service is this program too, with the name of a list.
"""

import gc
from argparse import SUPPRESS, ArgumentParser
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coshare.analytics.bounds.branching import TreeSearch, leaves_of
from coshare.analytics.bounds.regions import Region, Shape, bound_region
from coshare.analytics.exact.elimination import ResourceLimit, eliminate
from coshare.analytics.exact.enumeration import enumerate_values
from coshare.analytics.filing.circulation import Circulation, arcs_between
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.pools import WHOLE, Pools
from coshare.analytics.game.worth import contributions, optimum
from coshare.analytics.grades.moves import count_moves
from coshare.analytics.interactions.exact import by_elimination, by_enumeration
from coshare.analytics.plan import Effort, MethodName, Plan, TargetAccuracy
from coshare.analytics.runtime.second_process import (
    ListName,
    as_second_process,
    help_with_compiling,
)
from coshare.analytics.runtime.tasks import available_cores
from coshare.analytics.sampling.looks import Forest, Tree, draw_looks
from coshare.analytics.solver import solve

AGENTS = 6
ONES = np.ones(AGENTS, np.int32)


def _one_pool(slots_each: int) -> Pools:
    return Pools(0 * ONES, np.full(AGENTS, slots_each * WHOLE), 0 * ONES, 2 * slots_each * ONES, 0)


RING = Game.of(ONES, ONES[1:], [(i, j % (AGENTS - 1)) for i in range(AGENTS) for j in (i, i + 1)])
"""A single layer with a good too few, which no reduction solves."""
GRADED_RING = replace(RING, value=np.arange(1.0, AGENTS))
POOLED_RING = replace(GRADED_RING, quota=0 * ONES, pools=_one_pool(1))

NOTHING_EXACT = Effort(small=0, exact=ResourceLimit(work=0))
"""An effort under which even the smallest piece stays open, and so is bounded and sampled."""


def _select() -> None:
    Circulation.within(arcs_between(np.array([0, 1]), np.array([1, 0])), 1, 1).first_arcs()


def _estimate(game: Game, method: MethodName = "auto") -> None:
    solve(game, Plan(method, TargetAccuracy(0.5, 0.5, 0.05), effort=NOTHING_EXACT))


def _follow_up() -> None:
    (leaves,) = leaves_of(RING, [TreeSearch(0, most_steps=0)])
    draw_looks([RING], Forest.of([Tree(0, 0, 0, leaves)], 1), np.ones(1, np.int64), (0,), 1)


def _count_moves(game: Game) -> None:
    count_moves(game, np.arange(AGENTS, dtype=np.int32)[np.newaxis])


def _explain() -> None:
    by_elimination(RING, 0, ResourceLimit())
    for game in (POOLED_RING, RING):
        by_enumeration(game, np.arange(AGENTS), 0)


# A run compiles its selection and pruning first. Meanwhile these lists begin with what it needs
# next. They put off one long kernel, the regions' or the pooled sampler's, for the run to take.
_INDIVIDUAL: Sequence[Callable[[], object]] = (
    partial(eliminate, RING, ResourceLimit()),
    _follow_up,
    partial(bound_region, RING, Region(0, True, Shape(1, 2), ResourceLimit())),
    partial(_estimate, GRADED_RING),
    partial(contributions, RING),
    partial(enumerate_values, RING),
    partial(_count_moves, RING),
)
_POOLED: Sequence[Callable[[], object]] = (
    partial(optimum, POOLED_RING),
    partial(enumerate_values, POOLED_RING),
    partial(contributions, POOLED_RING),
    partial(_count_moves, POOLED_RING),
    partial(_estimate, POOLED_RING),
)
_RARER = _explain, partial(_estimate, RING, "fpras")
LISTS: Mapping[ListName, Sequence[Callable[[], object]]] = {
    "individual": _INDIVIDUAL,
    "pooled": _POOLED,
    "everything": (_select, *_POOLED, *_INDIVIDUAL, *_RARER),
}


def warm_up(name: ListName = "everything") -> None:
    """Compile whatever a list needs that is not on disk yet."""
    for problem in LISTS[name]:
        problem()


def main() -> None:
    parser = ArgumentParser(description="Compile all of coshare's numerical code, and keep it.")
    parser.add_argument("--second-process", choices=LISTS, help=SUPPRESS)
    name = parser.parse_args().second_process
    gc.set_threshold(200_000)  # compiling makes many objects, and frees few
    if name:
        with as_second_process():
            warm_up(name)
    else:
        with help_with_compiling("individual", available_cores()):
            warm_up()


if __name__ == "__main__":
    main()
