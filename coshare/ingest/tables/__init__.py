"""Stage 2: which table a sheet holds, which of its rows are data, and what its cells say.

Start at `recognition`. For each sheet, `header` finds the header and settles the kind of table,
with `kinds` and `own_files`. `layout` then makes the `Table`, with `body` for its rows and `rivals`
for its columns. `guesses` and `indicators` do the same for the tables that have a wide form.
`cells` turns a cell's text into its value, for the next stage.

Terms:

    kind       one of our tables, or "export"
    claim      that a header may stand for a column, with a rank; the lower rank is the surer
    rival      one of several columns of a sheet whose headers claim the same column of ours
    wide form  a column for each reviewer, class or indicator, where the long form has a row
    mark       a grade as somebody wrote it: a class, or something finer such as "B+" or "3/4"
"""
