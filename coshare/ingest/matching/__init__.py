"""Stage 4: which authors are members of staff, and which records are one paper.

Start at `by_id` and then `by_name` for people, and at `duplicates` for papers. Names are compared
in layers, from the bottom: `words` and `titles`, `names`, `fitting` and `spellings`, `roster`, and
then `profiles` and `forms`. `affiliations` knows addresses, and `evidence` holds what the matchers
give.

Terms:

    signature  one author on one record
    profile    the signatures that are taken for one author's, by an id or else by a name
    subject    what a match calls an author: "scopus_id:571" or "name:alfa, a"
    reading    one way to split a name into surname and given names
    fit        how well two names agree, from faint to full
    form       one way in which a person's name is written on bylines
    doubt      a reason against a match, which other evidence may answer
    objection  a doubt that only a person can overrule
"""
