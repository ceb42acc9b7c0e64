"""The rules of an assessment, and all that follows from applying them to a dataset.

It answers two questions, and keeps them apart. *What to file* obeys every rule and decision: start
at `selection.choice.select`. *Who earned what* is the Shapley value, which depends on what could
be filed and never on what is: start at `division.solve`. Both rest on `game.Assessment`. Nothing
here writes to a store.

From the data to the mathematics:

    rules/        rule sets, and their TOML files
    grades/       grades that are guesses: their chances, forecasts and hindsight
    profile       what a store remembers of its campaign, its rules included
    scoring       a dataset's scores under those rules
    eligibility   which authorships may be filed at all
    moves         products that the office has moved to another department
    approved      what the approved departments file, whatever has changed since
    preferences   which of their products researchers want filed
    membership    the groups that get figures, and their members
    owed          how the products that a department owes follow from its staff
    game          `Assessment`: the filing problem and the game, as arrays
    filed_game    the game on the filed products alone

A run:

    settings      the rules and the accuracy of a run
    notices       what to say of a graph before it is used
    selection/    what to file, with its costs, reserves and official scores
    division      `solve`: from a dataset to its results
    figures/      the figures that stand beside the values
    solutions     the solved pieces that are kept from one run to the next
    history       a run's record, and whether it is stale
    trends        the groups' values from run to run

Questions that are put to a run or a selection:

    explanation   why a researcher or a department has its value
    breakdown     the records of such an explanation
    scenarios/    an institution beside the same with some changes, and what-ifs
    budget/       a sum of money divided over the departments
    committees/   the requirements of PhD committees
    monitoring/   how far a running round has come

Who may see the results:

    logins        the logins in the staff list
    sharing       read-only links to one page
    shown         the run that the read token and the public reports show

Terms:

    product         a publication, as the VQR calls it. The REF says output, and unit for department
    slot            the place for one product that is owed. It is a person's *own*, or *shared*
    pool            a department's shared slots. Rules that have them are *pooled*
    row             a product under one author's name, with the slots that it fills: its *weight*
    half            one of the two slots of a product of double weight
    filing          any list of rows. The *selection* is the best, and `filed` the one that was sent
    decision        the office's pin, exclusion or move, which *steer* only the selection, or its
                    mark of eligibility, which changes the game too
    official score  what the rules credit to a name in a filing, unlike the Shapley value
    guess           a product whose score is the mean of its chances over the classes
"""
