"""Goods whose true worth is unknown when they are allocated: each has a chance of each score.

Start at `outcomes.Outcomes`.

    outcomes   those chances, the variance of any sum of scores, and the value of knowing one
    totals     the range in which such a sum is likely to fall
    spread     how far the Shapley values move with the scores
    moves      which goods come and go along a permutation, which `spread` counts

Everything is allocated by the expected scores, which gives the greatest expected total. A *class*
is one of the scores that a good can get, goods with the same chances are of one *kind*, and goods
whose errors are correlated are in one *circle*.

These figures are only as right as the chances. None is a proof or a confidence interval.
"""
