"""The desk: a whole campaign in the browser, through the same functions as the commands.

Start at `visit`, which is what every route receives, and then read `routes/decide.py`.

    routes/      the pages and forms, a module for each subject
    visit        who asks, in which language, and the ways to answer them
    outcomes     the answer to a form: what it did, what that cost, and its undo
    failures     the answer to an error
    retyping     what was typed, put back into a refused form
    wording/     records as sentences

    state        what the desk holds between requests, which is:
    sessions     who is signed in, by `cookies`
    uploads      the files that wait to be confirmed, and in `previews` what they would change
    campaign     the store's data and selection, which `cache` keeps until the store changes
    comparisons  scenarios that were tried
    durations    the likely time of a run

    index        the campaign's people and publications, for browsing and search
    grades       what is known of each product's grade, and the marks on offer
    steps        the navigation: how far each step has come
    runs         a run's accuracy and standing, which `banner` shows above a report
    budget_form, addresses, paging

Its terms:

    notice       the outcome of a form, shown once on the page that follows
    stamp        a hidden field that names what a page showed, so that only that is confirmed
    seen         the last log entry that a page knew. A later change of the same thing refuses it
    outsider     whoever has a share link or reads the public report
    run on show  the run that outsiders see: the one that the office chose, or else the newest
    claim        a researcher's report that a product is missing or not theirs

Pages are rendered on the server from `templates/desk/`. They work without their script, and load
nothing from another site. Their messages are those under `desk.` in the catalogue.
"""
