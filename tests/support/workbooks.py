"""A small university under the REF, and a director who edits their workbook in another program."""

import io

from openpyxl import load_workbook

STAFF = "id,name,department\na,Ada Alfa,Physics\nb,Bo Beta,Physics\nc,Cy Gamma,Law\n"
# Physics owes five: both halves of Atlas, Comets, Lenses and Prisms, for 18 points. Law owes three.
PAPERS = """researcher_id,publication_id,title,score,double_weight,year
a,P1,Atlas,4*,yes,2018
a,P2,Comets,4*,,2018
a,P3,Dust,1*,,2018
b,P4,Lenses,3*,,2018
b,P5,Prisms,3*,,2018
b,P6,Mirrors,2*,,2018
c,P7,Torts,3*,,2018
c,P8,Writs,2*,,2018
c,P9,Pleas,2*,,2018
"""
ID, NAME, PRODUCT, TITLE, WEIGHT = 0, 1, 2, 3, 7


def edited(content, **changes):
    """The workbook as openpyxl saves it, with some cells of each named product's row changed."""
    book = load_workbook(io.BytesIO(content))
    for row in book.worksheets[0].iter_rows(min_row=2):
        for column, value in changes.get(row[PRODUCT].value, {}).items():
            row[column].value = value
    book.save(saved := io.BytesIO())
    return saved.getvalue()
