"""Stage 5: the records are laid over the stored graph. Start at `merge`."""
