"""An institution as it is, beside the same with some changes.

`campaign.trials` lays a scenario over a store's data, which gives two *sides*: the selection before
and the one after. Start at `selections.selection_effect`, which compares them without sampling,
and at `effects.value_effect`, which takes about as long as a run.

    model        a scenario: its name and its changes, as the office's settings keep them
    comparison   the records of a comparison, which import none of the mathematics
    selections   what would be filed
    forecasts    how far the grades may move the change in a score
    effects      the changes of the values and the budgets, starting from a stored run if one serves
    values       the Shapley values, from differences sampled along the same permutations
    budgets      the amounts that would follow from those values
    whatif       one value without some publications, or with other scores
    question     the question and the answer of such a what-if
"""
