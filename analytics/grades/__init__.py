"""Goods whose true worth is unknown when they are allocated: each has a chance of each score.

outcomes    those chances, and the variance of any weighted sum of the scores
totals      the range in which such a sum is likely to fall
moves       which goods come and go along a permutation
spread      how far the Shapley values move with the scores

Everything is allocated by the expected scores, which gives the greatest expected total.
"""
