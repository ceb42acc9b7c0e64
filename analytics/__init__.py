"""The Shapley value of allocation games: arrays in, arrays out.

Start at `solver.solve`, which chooses among the rest. In the order of its work:

    game, pools          the game, with individual or pooled quotas
    matching, worth      optimal allocations, kept up as agents come and go
    pruning, layers      from one game to many small pieces
    enumeration          exact values of small pieces
    elimination          exact values of narrow pieces
    branching            proven bounds, which `tightening` aims at the widest intervals
    sampling             estimates, to which `confidence` gives intervals
    refinement           both together, until the estimates are accurate
    neighbours, fpras    Algorithms 2 and 1 of the paper

"The paper" is Lupia, Mendicelli, Ribichini, Scarcello and Schaerf, "Computing the
Shapley Value in Allocation Problems". docs/method.md proves what goes beyond it.
"""
