"""Estimates from random `permutations`, and their `confidence` sequences."""
