"""Which allocation to file, and how much depends on that choice.

Start at `network`, which draws the problem, and `optimum.best_filing`, which solves it.

    network       the filing problem as a circulation with bounds on its arcs
    game          the same problem as an allocation game, whose Shapley value divides the score
    paths         successive shortest paths, compiled
    circulation   a least-cost circulation, kept optimal as bounds and costs change
    relaxation    the best flow under several objectives in order, and its prices
    halves        goods that fill two slots, which a flow may split, and how to mend that
    knots         the places where mending costs something
    programme     the integer programme of a knot
    search        the best filing that splits no good, or one with a proven shortfall
    optimum       the best filing, with its ties broken in order
    prices        what a change to the best filing would cost
    ranges        the extremes of a score over all equally good filings
    exchanges     the difference between two filings, as independent swaps

A filing is a least-cost circulation, in which a unit of flow is one slot. The office's decisions
are bounds: a pin is a lower bound, an exclusion closes arcs, and an approval fixes the flow on a
department's arcs. Bounds that do not fit leave a cut (Hoffman's theorem), which names the conflict.
Values enter by their ranks, so ties are exact. After each objective, every arc of non-zero reduced
cost is fixed, and the next objective chooses among the flows that are left.

One rule is not a flow: a good of double weight fills two slots, its *halves*, which may have to
stay together. Such a good is *contested* if a flow could *split* it. The best flow is then only a
bound, and `search` closes the gap or proves how wide it is at most: the *shortfall*. Prices and
ranges leave contested goods with their holders. So filing a good then costs at most its price,
lifting a bound gains at least what is found, and the true range of a score is at least as wide.
"""
