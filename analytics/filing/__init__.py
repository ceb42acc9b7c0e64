"""Which optimal allocation to file, and how much depends on that choice."""
