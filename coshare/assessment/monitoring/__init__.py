"""How far a running round has come. It needs the selection, and no Shapley value.

    progress     each department's output and shortfall: start at `progress`
    records      the records that it returns
    calendar     the part of the round that has gone by
    people       who has no product yet, and why
    projection   the slots that the present pace would leave empty
    wording      what must be said beside the figures

A *round* is one assessment's span of years. Here a *shortfall* is a number of empty slots, and an
*obstacle* is what keeps a person from counting on one of their products.
"""
