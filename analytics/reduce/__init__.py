"""From one game to many small pieces, with no Shapley value changed: `pruning`, then `layers`."""
