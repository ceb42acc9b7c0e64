"""One module for each `--method`, under its name. `solver.solve` chooses among them.

exact    enumeration or elimination for each piece. `auto` begins with this too
auto     tightens bounds and samples side by side, on the pieces that stay open
bounds   Algorithm 2 of the paper
fpras    Algorithm 1 of the paper
"""
