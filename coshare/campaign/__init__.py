"""Every action of the research office. Each door calls these, and nothing else writes the graph.

An action reads the store into an `Edit`, changes what was delivered or the office's own tables,
derives the graph, and commits all of that with its entry in the log. Start with `core.edit`, and
then read a short action such as `requirements`.

The data:

    deliveries     import files or posts, preview them, and purge the old ones
    verdicts       confirm, reject or reopen a match
    corrections    add or correct a person, a product or an authorship
    grades         grade or review a product, state its chances, and say how far guesses are trusted
    demo           load and remove the made-up university

What to file:

    decisions      pin, exclude, move, swap, lift, and keep to the rules' years
    choices        apply a department's own list, and remove the list of what was filed
    directing      make a director's change to their department's selection
    approvals      approve that selection, and reopen it
    rankings       save a researcher's own order of their products
    claims         report a product that is missing from their list, or is not theirs
    claim_answers  accept or decline such a report

The rest:

    undo           reverse any entry of the log
    settings       choose the rules, the profile and the run on show
    users          give and take roles
    sharing        make and revoke links
    run_names      name a run, which then never expires
    budgets        set, settle and remove a budget
    requirements   say what a PhD committee must be
    warehouse      export to SQL, and bring its history tables up to the store's runs
    scenarios/     suppose changes under a name, try them, and adopt them
    personal/      export or erase all that is stored about one person

These only read:

    answers        who has yet to rank or to approve
    costs          what the decisions and the grades cost in all
    monitoring     how far a running round has come
    grade_tables   how the guesses did, and the assumptions, as tables

Under the actions:

    core/          the edit and its commit, the log, and who may do what
    storage/       how deliveries are kept apart from the office's work, and laid again
    notes/         the warnings that an action returns

A *delivery* is input that has been read, and to *lay* it is to add it to the earlier ones. The
*office's tables* hold its grades, verdicts, corrections, decisions and settings. A row's *topic* is
what it is about: a new row replaces the one on the same topic. An entry of the log *stands* unless
it has been undone.
"""
