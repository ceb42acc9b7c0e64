"""Which allocation to file, and how much depends on that choice.

network        the filing problem as a circulation with bounds on its arcs
game           the same problem as an allocation game, whose Shapley value divides the score
paths          successive shortest paths, compiled
circulation    a least-cost circulation, kept optimal as bounds and costs change
halves         the integer programme for goods that fill two slots under one name
optimum        the best filing, with its ties broken in order
prices         what a change to the best filing would cost
ranges         the extremes of a score over all equally good filings
exchanges      the difference between two filings, as independent swaps
"""
