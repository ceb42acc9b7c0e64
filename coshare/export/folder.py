"""Write the results of a run into a folder."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from pandas import DataFrame

from coshare.errors import CoshareError, InputError
from coshare.export.tables import result_tables, run_record, run_table
from coshare.graph_store.results import Results
from coshare.text import listed

_FORMULA = re.compile(r"^(?=[=+\-@\t\r])(?![+-]?[\d.]*$)")


def write_folder(
    results: Results, out: str | Path, formats: Collection[str] = ("csv",)
) -> list[Path]:
    """Write run.json and the tables in each format, and return the files.

    Every file is complete before the first takes the place of an old one. The same results
    give the same bytes.
    """
    if unknown := [name for name in formats if name not in _WRITERS]:
        raise InputError(
            f"There is no format {listed(unknown)}. Choose from {', '.join(_WRITERS)}."
        )
    out = Path(out)
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out, prefix=".coshare-") as scratch:
            staging = Path(scratch)
            tables = result_tables(results)
            for name in formats:
                _WRITERS[name](results, tables, staging)
            record = json.dumps(run_record(results), indent=2, ensure_ascii=False)
            (staging / "run.json").write_text(record + "\n", encoding="utf-8", newline="\n")
            # run.json goes last: whoever sees the new run there finds its tables too.
            files = sorted(staging.iterdir(), key=lambda file: (file.name == "run.json", file))
            return [file.replace(out / file.name) for file in files]
    except OSError as error:
        raise CoshareError(
            f"Cannot write to {out}: {error.strerror or error}. "
            "Close any program that has its files open, or choose another folder."
        ) from error


def _csv_text(table: DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    defused = {
        name: [_FORMULA.sub("'", text) for text in table[name]]
        for name, dtype in zip(table.columns, table.dtypes, strict=True)
        if dtype == "string"
    }
    return table.assign(**defused).to_csv(index=False, lineterminator="\n")


def _csv(_: Results, tables: Mapping[str, DataFrame], folder: Path) -> None:
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text(_csv_text(table), encoding="utf-8", newline="")


def _parquet(_: Results, tables: Mapping[str, DataFrame], folder: Path) -> None:
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)


def _xlsx(results: Results, tables: Mapping[str, DataFrame], folder: Path) -> None:
    from coshare.export.workbook import write_workbook

    write_workbook({**tables, "run": run_table(results)}, folder / "results.xlsx")


def _graphml(results: Results, _: Mapping[str, DataFrame], folder: Path) -> None:
    from coshare.export.graphml import write_graphml

    write_graphml(results, folder / "graph.graphml")


_WRITERS: Mapping[str, Callable[[Results, Mapping[str, DataFrame], Path], None]] = {
    "csv": _csv,
    "xlsx": _xlsx,
    "parquet": _parquet,
    "graphml": _graphml,
}
