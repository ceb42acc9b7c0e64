"""Estimates from random permutations. docs/sampling.md has the proofs.

permutations   marginal contributions along them, in any game
pooled/        the same for pooled quotas: faster, and with control variates
rounding       from many values to a few, without bias
confidence     confidence sequences
batches        the tasks that workers run
survey         the tallies of one part, and what to draw next
"""
