"""`AllocationGame`: the mathematics of `analytics`, with the caller's own agents and goods.

    allocation_game    the class. Start here
    answers            what its `shapley`, `bounds` and `pruning` return
    arguments          the checks on what it is given, dictionaries or a graph
    units              the exact change of units between the caller's values and the solver's

These modules load the compiler, so `coshare/__init__.py` imports them on first use.
"""
