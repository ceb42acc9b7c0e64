"""What to file. It needs no Shapley value, and takes a fraction of a second.

choice       `select`: the best selection that obeys the rules and the office's decisions
best         solving for it
proof        how far it may be from the best, if that is not proven
decisions    those decisions as bounds on the filing network
conflicts    decisions that cannot all hold
costs        what each decision costs, and what filing a product that is left out would
reserves     products that can stand in for filed ones
notes        what a reader of the selection should know
doubts       the points that depend on a missing count of authors, or on a rule that is assumed
official     the scores that the official rules read off a filing, and their ranges
breaches     the rules that a list of filed products breaks
checking     `check`: a selection made by hand, against the best
rows         a filing as rows and as weights
wording      every code as an English sentence
"""
