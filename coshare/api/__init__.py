"""The Python API: tables in, tables out. It reads no configuration, and needs no store.

Start at `division`. `coshare/__init__.py` exports the public names, whose docstrings are the
reference that users read with `help`.

    division       `divide` and `open_results`
    selection      `select`, whose result takes decisions and checks a selection made by hand
    explanation    what `Division.explain` and the plots return
    game/          `AllocationGame`, the mathematics alone
    sources        from the arguments that `divide` and `select` share to a dataset
    questions      the reading of a what-if question, which the command line shares
    running        the workers and the logger of a computation

Heavy libraries load on first use, since the command line starts through this package.
"""
