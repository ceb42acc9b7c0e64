"""Files and SQL in, files and SQL out.

On the way in, start at `reading` and `importing`:

    sources/     any file, database or DataFrame becomes sheets of text
    layout       a sheet's header says which table it is and what its columns mean
    body         the rows of data are told from remarks and totals
    cells        text becomes ids, numbers and scores
    entries      a table becomes rows of such values
    content      the rows of all tables are gathered by id
    merging      they are laid over a graph: authors joined, scores settled, links checked

On the way out, `tables` shapes a run's results, `writing` puts them in files and
`publishing` in a database.
"""
