"""Proven bounds: the `simple` ones, and their `tightening` by `branching` and `regions`."""
