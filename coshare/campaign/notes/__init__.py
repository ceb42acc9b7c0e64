"""The warnings that an action returns beside its result. Each `on_` function yields `Note`s.

    side_effects  what else a verdict, a correction, an import or an undo has changed
    deliveries    where a delivery overwrites the office's own work, or gives way to it
    grades        where a grade or a guess does less than its author may expect

A warning on the input itself is made in `coshare.ingest`.
"""
