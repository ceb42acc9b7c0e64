"""Exact values: `enumeration` for small games, and variable `elimination` for narrow layers.

Start at either. The other modules are the steps of elimination:

    cover        states a layer as a weighted vertex cover, with binary variables
    ordering     finds the order in which to eliminate the variables
    circuit      eliminates them, and records how the outcomes of the random tables combine
    tables       adds, caps and compares those tables
    lanes        does so sixteen entries at a time, with vector instructions
    quadrature   integrates over the chance that an agent is present

The *width* of an order is the most neighbours that a variable has when it is eliminated. A table
has up to 2^width entries, so a layer is *narrow* if it has an order of small width.
"""
