"""Which allocation to file, and how much depends on that choice.

network        the filing problem as a circulation with bounds on its arcs
game           the same problem as an allocation game, whose Shapley value divides the score
paths          successive shortest paths, compiled
circulation    a least-cost circulation, kept optimal as bounds and costs change
relaxation     the best flow under several objectives in order, and its prices
halves         goods that fill two slots, which a flow may split, and how to mend that
knots          the places where mending costs something
programme      the integer programme of a knot
search         the best filing that splits no good, or one with a proven shortfall
optimum        the best filing, with its ties broken in order
prices         what a change to the best filing would cost
ranges         the extremes of a score over all equally good filings
exchanges      the difference between two filings, as independent swaps
"""
