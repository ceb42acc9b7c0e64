"""The desk: a whole campaign in the browser, through the same functions as the commands.

    routes/     one module for each step, with its pages and its forms
    visit       what a route receives: who asks, in which language, and how to answer them
    outcomes    the answer to a form: what it did, what that cost, and its undo
    state       what the desk holds between requests
    campaign    the store's data and selection, cached until the store changes
    index       the same data, indexed for browsing and search
    grades      what is known of each product's grade, and the marks on offer
    steps       how far each step of the campaign has come
    runs        a run's accuracy, and whether it is out of date or on show
    banner      the same, above a page of a report
    previews    an upload, tried on the store
    wording     records as sentences
    sessions, cookies, uploads, forecasts, retyping, addresses, paging, failures

Its templates, style sheet and script are in `templates/desk/`, and its messages in `desk.toml`.
"""
