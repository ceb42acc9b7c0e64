"""Exact values: `enumeration` for small games, variable `elimination` for narrow ones.

Elimination states a layer as a `cover`, finds an `ordering` of its variables, records the sums
of their `tables` (in vector `lanes`) as a `circuit`, and integrates that by `quadrature`.
"""
