"""The mathematics of allocation games: arrays in, arrays out."""
