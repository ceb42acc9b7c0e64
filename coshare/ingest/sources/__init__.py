"""Stage 1: one module for each form that data comes in. All of them give `Sheet`s of text."""
