"""Stage 6: from a `Basis` to the graph, by laying the office's work over what was delivered.

The result depends on what stands, and not on the order in which it came to stand. Start at `graph`.

    graph        `derive`, which runs the steps below
    corrections  the records, columns and authorships that the office added or corrected
    authors      the authorships that matches by name give, after the office's verdicts
    duplicates   records that the office confirmed as one paper, and those that may be
    estimates    the ranks of ungraded papers by citations and journals
    blending     the chances over the classes that those ranks give
    following    decisions, grades and filed rows follow a record that was merged
"""
