"""Results as tables, in files and in SQL warehouses. It solves nothing, and reads no store.

Start at `tables`, which turns a run into the same tables for every format. `folder` writes them
as files, and `database` into SQL.

    tables, derived            a run's tables of scores, and the columns that are worked out
    selection, forecast        the tables of what to file, and of what the panel may award
    directors                  a workbook for each department's director
    budget, committees, links,
    progress, scenario, trends the tables of one command each
    plain_table, cells         a table as plain rows, and text that a spreadsheet cannot run
    files, file_names          writing files whole, under names that every system takes
    workbook, graphml          XLSX and GraphML
    sql_schema, sql_history    the warehouse's definitions, and its history tables

The *result tables* hold one run, and each export replaces them. The *history tables* of a
warehouse gain each run once. A cell is *defused* by an apostrophe before what could be a formula.
"""
