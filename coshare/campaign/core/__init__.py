"""What every action is made of. Start with `edit`.

    edit            one action in the making, and its commit
    partial_edit    the same for a small post, which reads only the records that it names
    selection       a commit that carries a new selection, solved outside the write lock
    selection_undo  the selection to return to after an undo
    log             entries, who made them, and the rows that they changed
    history         which entries stand, and what keeps one from being reversed
    wording         an entry in one line
    access          who may do what
    identities      the provider's account that each login belongs to
    checks          refuse an id that the data lacks
    demo_guard      keep real data apart from the demo

The *editor* is who makes a change. An edit is *stale* if somebody has changed the same thing since
the editor looked. A later entry is *in the way* of an undo if it changed the same thing, or rests
on what would go.
"""
