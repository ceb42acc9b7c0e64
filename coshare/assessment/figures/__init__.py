"""The figures that stand beside the Shapley value, for researchers and for groups.

groups, people, repeats, means      what needs the game or the filing: computed once, stored
completion                          the same for a run that release 1.0 stored
standings, totals, values           arithmetic on stored results, for tables and pages alike
precision                           which uncertainty leads, and the digits that it leaves
spreads                             what the grades do to ranks, sums and shares
"""
