"""Divide a university's research assessment score fairly, by the Shapley value."""
