"""The Shapley value of allocation games: arrays in, arrays out.

Start at `solver.solve`, which chooses among the rest. In the order of its work:

    game, pools              the game, with individual or pooled quotas
    flow, matching, worth    optimal allocations, kept up as agents come and go
    pruning, layers          from one game to many small pieces
    exact                    by `enumeration` of small pieces and `elimination` on narrow ones,
                             which rests on `cover`, `ordering`, `tables` and `circuit`
    part, bounds          the pieces that stay open, and their first proven bounds
    tightening               better ones, from `branching` (with `rivals`) and `regions`
    sampling, confidence     estimates and their intervals
    refinement               tightening and sampling together, until they are accurate
    neighbours, fpras        Algorithms 2 and 1 of the paper, in place of that
    intervals                the answer for each agent
    groups, filing           the answer for coalitions, and what they can be assigned

`plan` says what is wanted, `runner` runs the tasks, `cache` carries work to the next run,
and `compiled` turns the hot loops into machine code.

"The paper" is Lupia, Mendicelli, Ribichini, Scarcello and Schaerf, "Computing the
Shapley Value in Allocation Problems". docs/method.md proves what goes beyond it.
"""
