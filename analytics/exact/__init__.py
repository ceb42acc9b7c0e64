"""Exact values: `enumeration` for small games, variable `elimination` for narrow ones.

Elimination rests on `cover`, `ordering`, `tables` and `circuit`.
"""
