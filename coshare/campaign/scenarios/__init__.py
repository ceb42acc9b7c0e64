"""Changes that are supposed under a name, and count only once adopted. Start with `actions`.

    actions   add changes to a scenario, take them back, and adopt it
    supposed  what a user asks a scenario to suppose, checked against the data
    trials    lay a scenario over the data as it is, and store nothing
    files     the stored form of a scenario's files

A *trial* is a scenario's changes, made on an `Edit` that is never written.
"""
