"""An institution as it is, beside the same with some changes.

model        a scenario: its name and its changes, as the office's settings keep them
comparison   the records of a comparison, which load none of the mathematics
selections   what would be filed
forecasts    how far the grades may move the change in a score
values       the Shapley values, from differences sampled along the same permutations
budgets      the amounts that would follow from those
effects      both of those, starting from a stored run where one serves

`campaign.trials` lays a scenario over a store's data, and `whatif` asks a smaller question.
"""
