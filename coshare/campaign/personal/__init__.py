"""What a store holds about one person: a copy for them, and their erasure.

An erasure puts a stand-in in the person's place: a random id that has their department, slots and
authorships, and nothing that names them. Old runs therefore still add up. The stand-in is off the
staff, so it counts in no later selection or run.

    dossier         the copy
    erasure         what an erasure would touch, and the erasure itself

Start with either. Both rest on these:

    archive_kinds   each kind of archive, unpacked and packed again
    survey          one reading of the whole store, old runs and the log included
    person          who is meant, and which ids, names and logins are theirs
    holders         whose a login, an account or a signed-in entry is
    signatures      which authors in the exports' bylines they are
    mentions        where free text names them
    stand_in        any stored value without them
    entries         an entry of the log without them
    sentences       an entry's sentence without anybody else
"""
