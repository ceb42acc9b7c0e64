"""From a `Basis` to the graph: lay the office's work over what was delivered.

The result depends on what stands, and not on the order in which it came to stand.

    graph          `derive`, which runs the steps below
    corrections    the records, columns and authorships that the office added or corrected
    authors        the authorships that matches by name give, after the office's verdicts
    duplicates     records that the office confirmed as one paper, and those that may be
    estimates      scores from citations
    following      decisions, grades and filed rows follow a record that was merged
"""
