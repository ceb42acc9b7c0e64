"""Stage 5: a delivery's records are laid over those that were delivered before.

Start at `merge`, whose two functions call the steps in order. Each step changes the `Draft`:

    people        staff, members, same_person, renumbering
    publications  publications, same_paper, by_doi, scores
    authorships   authors, name_matches
    the office    office, guesses
    whole lists   turnover

`plausibility`, `losses`, `standing` and `lookalikes` only report. A function called `on_something`
yields the notes on that subject, and other doors than the import use those too.
"""
