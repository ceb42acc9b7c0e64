"""The Python API: tables in, tables out. It reads no configuration, and needs no store.

    sources        what the functions take
    division       `divide` and `open_results`
    selection      `select`, which also takes decisions and checks a selection made by hand
    game/          `AllocationGame`, the mathematics alone
    running        the workers and the logger of a computation
    explanation    what `Division.explain` and the plots return
    questions      what-if questions

Heavy libraries load on first use, since the command line starts through this package.
"""
