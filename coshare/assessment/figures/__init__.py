"""The figures that stand beside the Shapley value, for researchers and for groups.

`completion` works out those that need the game or the filing, once, for the stored results.
`standings` and `values` are arithmetic on stored results, shared by the tables and the pages.
"""
