"""Sizes past which input is refused. Each lies far above what a university needs.

The limit of a single column is declared with that column.
"""

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 500_000_000
"""Of a workbook or a Parquet file, and of the text that its repeats, or BibTeX's, stand for."""
ROWS = 2_000_000
COLUMNS = 16_384
"""As in Excel. It binds the formats in which a count can stand for any number of them."""
CELLS = 50_000_000
"""In one table, counting the empty ones and the columns that are not used."""
RAW_FIELD = 5_000_000
"""Characters in any field. Scopus puts the affiliations of thousands of authors in one."""
TEXT = 10_000
ID = 255
