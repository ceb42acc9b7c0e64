"""What to file. It needs no Shapley value and no sampling. Start at `choice.select`.

    choice       `select`: the best selection that obeys the rules and decisions, with its advice
    best         solving for it, and the order in which ties are broken
    proof        how far it may be from the best, if that is not proven
    rows         a filing as rows and as weights
    decisions    the office's decisions as bounds on the filing network
    conflicts    decisions that cannot all hold
    costs        what each decision costs, and what it would cost to file a product left out
    reserves     products that can stand in for filed ones
    notes        what a reader of the selection should know
    doubts       the points that depend on a missing count of authors, or on a rule that is assumed
    official     the scores that the official rules read off a filing, and their ranges
    comparison   what differs between two selections
    breaches     the rules that a list of filed products breaks
    checking     `check`: a selection made by hand, against the best
    department   `check_choice`: one department's own list, and the selection that obeys it
    wording      remarks, conflicts and swaps as sentences

A decision is *applied* if the selection obeys it, *suspended* if it cannot hold beside the others,
and *gone* if the data lacks its product or author. The *advice* is all that goes with the rows:
costs, reserves, forecasts and notes. The *shortfall* is the most points that a better selection
could add, and is 0 for one that is proven best.
"""
