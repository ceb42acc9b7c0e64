"""Every action of the research office. Each door calls these, and nothing else writes the graph.

An action reads the store into an `Edit`, changes what was delivered or the office's own tables,
derives the graph, and commits all of that with its entry in the log.

The actions:

    deliveries     import files or posts, preview them, and purge the old ones
    decisions      pin, exclude, move, swap, lift, and keep to the rules' years
    grades         grade or review a product, state its chances, and say how far guesses are trusted
    choices        apply a department's own choice, and remove the filed list
    directing      a director's change to their department's selection
    approvals      approve that selection, and reopen it
    rankings       a researcher's own order of their products
    claims         their report of a product that is missing or not theirs
    resolving      accept or decline such a report
    users          give and take roles
    personal       export or erase all that is stored about one person
    verdicts       confirm, reject or reopen a match
    corrections    add or correct a person, a product or an authorship
    settings       the rules and their figures, the profile, and the run on show
    keeping        name a run, which then never expires
    scenarios      suppose a change, take it back, and adopt a scenario
    budgets        set, settle and remove a budget
    requirements   what a PhD committee must be
    sharing        make and revoke links
    monitoring     follow a running round
    warehouse      export to SQL, and bring its history tables up to the store's runs
    demo           load and remove the made-up university
    undo           reverse any of them

What they share:

    access         who may do what
    checks         refuse an id that the data lacks
    identities     the provider's account that each login belongs to
    edit           one action in the making, and its commit
    part           the same for a small post, which reads only the records that it names
    selection      a commit that carries a new selection, solved outside the write lock
    supposing      what a user asks a scenario to suppose, checked against the data
    trials         lay a scenario over the data as it is now, and store nothing
    scenario_files the stored form of a scenario's files
    demo_guard     keep real data apart from the demo
    costs          what the decisions and the grades cost in all
    answers        who has yet to rank or to approve
    hindsight      how the guesses did, and the assumptions, as tables
    rewinding      the selection to return to after an undo
    replay         lay the kept deliveries again, without one of them or for other staff
    consequences   warnings of what else an action has changed
    cautions       warnings of a guess that does less than its author may expect
    overwriting    warnings of where a delivery meets the office's own work
    log            entries, who made them, and the rows that they changed
    history        which entries stand, and what keeps one from being reversed
    wording        an entry in a line
    patch          the difference between two states of what was delivered
    overlay        recover what was delivered from the graph, edits in Cypher included
    guessed        the overlay's guesses, spread over small archives
    archives       the stored form of deliveries and patches
    legacy         take apart a graph that release 2 or a Cypher script wrote
"""
