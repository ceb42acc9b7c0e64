"""Stage 1: one module for each form that data comes in. All of them give `Sheet`s of text.

Start at `sheet`, and then at `files`, which chooses a file's reader. `sql`, `cypher` and `frames`
read databases and memory. A bibliography becomes a sheet too, with our own names as its header.
Every reader checks `limits` before it expands what a file only stands for.
"""
