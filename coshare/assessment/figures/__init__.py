"""The figures that stand beside the Shapley value, for researchers and for groups.

Some need the game or the filing, so a run computes them once and stores them. Start at
`groups.Groups.with_figures`.

    groups       the figures of departments, committees, sectors and new hires
    people       each researcher's slots and fractional score
    repeats      the products that a committee counts more often than they are filed
    means        the national means of a group's fields
    completion   all of these for a run that release 1.0 stored

The others are arithmetic on stored results, for tables and pages alike. Start at
`standings.standings_in`.

    standings    how groups compare: indices, ranks and gaps
    totals       the institution's own figures
    values       sums, differences and ranks of values, with their intervals
    precision    which uncertainty leads, and the digits that it leaves
    spreads      what the grades do to ranks and sums

The index *I* is a group's score over its expected products, and *R* is I over the national mean of
its members' fields. A *gap* is an official score less the Shapley value.
"""
