"""From one game to many small pieces, with no Shapley value changed.

`pruning.prune` comes first, and splits the game into parts. `layers.decompose` then splits a part
with individual quotas into pieces. Both are cheap, and are done afresh in every run.
"""
