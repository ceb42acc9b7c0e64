"""The Shapley value of allocation games: arrays in, arrays out.

Start at `solver.solve`, which chooses among the rest. In the order of its work:

    game/        the game, with individual or pooled quotas, and its optimal allocations
    reduce/      from one game to many small pieces, by pruning and layers
    exact/       enumeration of small pieces, and elimination on narrow ones
    unsolved     the pieces that stay open
    bounds/      proven bounds on those
    sampling/    estimates and their confidence sequences
    methods/     one module for each `--method`, which puts those steps together
    intervals    the answer for each agent
    groups       the answer for sets of agents

`plan` says what is wanted, and `forecast` how long it will take. `runtime/` compiles the hot
loops, runs the tasks and carries work to the next run, and `warm_up` lists what to compile.
Beside the solver, `filing/` chooses what to submit, `interactions/` splits one agent's value
among the others, `differences/` compares two games, and `grades/` says how much rests on values
that are only expected.

Words used throughout:

    part         a set of agents that pruning leaves to be solved together, apart from the rest
    layer        the game on the goods worth at least some value, all counted alike
    piece        a game that remains of a part once its layers are reduced; *open* if unsolved
    copy         one agent in one of the open pieces that it belongs to
    level        the rank of a good's value, from 1 for the lowest
    marginal     what an agent adds to the worth of a coalition
    work         running time, counted as `ResourceLimit.work` is, and never read off a clock

"The paper" is Lupia, Mendicelli, Ribichini, Scarcello and Schaerf, "Computing the
Shapley Value in Allocation Problems". docs/method.md and docs/sampling.md prove what goes
beyond it.
"""
