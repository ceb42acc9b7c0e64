"""Sizes past which input is refused. Each lies far above what a university needs.

The limit of a single column is declared with that column.
"""

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 500_000_000
"""The size of an unpacked workbook or Parquet file, with repeated text counted in every cell.

It also bounds the text that the strings of a BibTeX file expand to.
"""
ROWS = 2_000_000
"""The rows of one table."""
COLUMNS = 16_384
"""Excel's most columns. It binds the formats in which a count can stand for any number of them."""
CELLS = 50_000_000
"""The cells of one table, counting the empty ones and the columns that are not used."""
RAW_FIELD = 5_000_000
"""The characters of any field. Scopus puts the affiliations of thousands of authors in one."""
TEXT = 10_000
"""The characters of a name, a title or other free text."""
ID = 255
"""The characters of an id."""
