"""Write the results of a run into a folder."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from coshare.errors import InputError
from coshare.export.directors import director_workbooks, remove_old_workbooks
from coshare.export.files import Files, write_files
from coshare.export.plain_table import PlainTable
from coshare.export.tables import plain_tables, run_json, run_table
from coshare.export.workbook import workbook_bytes
from coshare.graph_store.results import Results

_Tables = Mapping[str, PlainTable]


def write_folder(
    results: Results,
    out: str | Path,
    formats: Collection[str] = ("csv",),
    *,
    directors: str | None = None,
) -> list[Path]:
    """Write run.json and the tables in each format, and return the files.

    With a language in `directors`, each department's director also gets a workbook.
    Every file is complete before the first takes the place of an old one. The same results
    give the same bytes.
    """
    if unknown := [name for name in formats if name not in _FORMATS]:
        raise InputError.coded("export.unknown_format", unknown=unknown, formats=list(_FORMATS))
    tables = plain_tables(results)
    files: Files = {}
    for name in formats:
        files |= _FORMATS[name](results, tables)
    if directors:
        files |= director_workbooks(results.dataset, results.selection, results.advice, directors)
    # run.json goes last: whoever sees the new run there finds its tables too.
    written = write_files({**dict(sorted(files.items())), "run.json": run_json(results)}, out)
    if directors:
        remove_old_workbooks(files, out)
    return written


def _csv(_: Results, tables: _Tables) -> Files:
    return {f"{name}.csv": table.csv() for name, table in tables.items()}


def _parquet(_: Results, tables: _Tables) -> Files:
    return {
        f"{name}.parquet": table.frame().to_parquet(index=False) for name, table in tables.items()
    }


def _xlsx(results: Results, tables: _Tables) -> Files:
    frames = {name: table.frame() for name, table in tables.items()}
    return {"results.xlsx": workbook_bytes({**frames, "run": run_table(results)})}


def _graphml(results: Results, _: _Tables) -> Files:
    from coshare.export.graphml import graphml_bytes  # networkx is slow to import

    return {"graph.graphml": graphml_bytes(results)}


_FORMATS: Mapping[str, Callable[[Results, _Tables], Files]] = {
    "csv": _csv,
    "xlsx": _xlsx,
    "parquet": _parquet,
    "graphml": _graphml,
}
