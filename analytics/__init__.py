"""The Shapley value of allocation games: arrays in, arrays out.

Start at `solver.solve`, which takes a `game.allocation.Game` and a `plan.Plan`. The packages follow
the paper, whose sections are on the right:

    game/        the game, with individual or pooled quotas, and its matchings       2, 3
    reduce/      from one game to many small pieces, by pruning and layers           4, 7.2
    exact/       enumeration of small pieces, and elimination on narrow ones
    bounds/      proven bounds on the pieces that stay open                          6
    sampling/    estimates for those pieces, and their confidence sequences          5
    methods/     one module for each `--method`, which puts those steps together     5, 6, 7.1

`unsolved` holds the open pieces between those steps. `intervals` turns bounds and samples into each
agent's answer, and `groups` into that of a set of agents. `forecast` says how long a run will take.
`runtime/` compiles the hot loops, runs the tasks and carries work to the next run, and `warm_up`
lists what to compile.

Four packages answer other questions about the same game:

    filing/         which allocation to submit
    interactions/   how one agent's value splits among its rivals
    differences/    how the values change from one game to another
    grades/         how much rests on goods whose values are only expected

Words used throughout:

    agent, good  a researcher and a publication. An agent *wants* the goods that it may file
    slot         room for one good. An agent's *quota* is the number of its own slots
    pool         slots that the agents of one department share
    worth        the best total value of the goods that a coalition can take
    marginal     what an agent adds to the worth of a coalition
    level        the rank of a good's value, from 1 for the lowest
    part         a set of agents that pruning leaves to be solved together, apart from the rest
    layer        the game on the goods worth at least some value, all counted alike
    piece        a game that remains of a part once its layers are reduced; *open* if unsolved
    copy         of an agent: that agent in one of the open pieces that it belongs to
    label        an agent's number in the game that a part or a piece was cut from
    twins        agents that are interchangeable, and so have one value
    work         running time, counted as `ResourceLimit.work` is, and never read off a clock

"By agent: ..." describes an array with an entry for each agent, and "by kind and copy: ..." one
with those two axes.

"The paper" is Lupia, Mendicelli, Ribichini, Scarcello and Schaerf, "Computing the Shapley Value in
Allocation Problems". docs/method.md and docs/sampling.md give the results that go beyond it. The
details of each proof are in the module that rests on it.
"""
