"""The folder of a report: its file names, whom it is for, and what a new report replaces."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from coshare.causes import os_cause
from coshare.errors import CoshareError, InputError
from coshare.export.files import replace_files

INDEX = "index.html"
_MANIFEST = ".coshare-pages"
"""The file that lists those of the last report, a path a line. Nothing else is ever deleted."""
_PAGE = re.compile(r"([a-z]+/)?[a-z0-9-]+\.html|(budget|changes|public_scores)\.csv")
_STAMPS = {False: "\n<!-- coshare: confidential -->\n", True: "\n<!-- coshare: public -->\n"}
"""The last line of every page, by whether it is public. It stays with a page that is copied."""
_DATA = {".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".graphml", ".json", ".jsonl", ".gz", ".zip"}
"""The suffixes of files that may hold confidential data."""


def page_name(name: str) -> str:
    """A file name that is safe anywhere, and differs for names that differ in any way.

    >>> page_name("../Facoltà")
    'facolta-e52e715ee7.html'
    """
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z0-9]+", letters[:60])
    return "-".join([*words, hashlib.sha256(name.encode()).hexdigest()[:10]]) + ".html"


def explanation_path(kind: str, key: str) -> str:
    """Where a report keeps the page that explains a "researcher" or a "department"."""
    return f"explanations/{kind}-{page_name(key)}"


def check_audience(out: str | Path, *, public: bool) -> None:
    """Raise `InputError` if a folder serves the other audience, public or confidential.

    A public report's folder is likely to be published whole. So nothing confidential may go into it
    or below it, and no public report into a folder that holds, at any depth, a confidential page, a
    store, or a data file other than its own.
    """
    out = Path(out)
    with _writing(out):
        if not public:
            for folder in (out, *out.resolve().parents):
                if _is_stamped(folder / INDEX, public=True):
                    raise InputError.coded("report.public_folder", folder=folder)
        elif found := next(filter(_is_confidential, out.rglob("*")), None):
            raise InputError.coded("report.confidential_folder", path=found)


def write_site(
    out: Path, pages: Mapping[str, str], tables: Mapping[str, str], *, public: bool
) -> None:
    """Put these pages, and the CSV files beside them, in the place of the last report's.

    Raises `InputError`, before it changes anything, if that would overwrite a file which is not
    coshare's.
    """
    new = {**tables, **{path: page + _STAMPS[public] for path, page in pages.items()}}
    with _writing(out):
        listed = _listed(out)
        for page in map(out.joinpath, sorted(new.keys() - listed)):
            if page.exists() and not _is_stamped(page, public=public):
                raise InputError.coded("report.foreign_page", path=page)
        stale = set(filter(_PAGE.fullmatch, listed)) - new.keys()
        # The manifest names old and new until the end, so an interruption orphans no page.
        index_last = dict(sorted(new.items(), key=lambda file: file[0] == INDEX))
        replace_files({_MANIFEST: _lines({*stale, *new}), **index_last}, out)
        for page in map(out.joinpath, stale):
            page.unlink(missing_ok=True)
            with suppress(OSError):  # the folder still holds something
                page.parent.rmdir()
        replace_files({_MANIFEST: _lines(set(new))}, out)


def write_confidential_page(path: Path, page: str) -> None:
    """Write one page that belongs to no report."""
    check_audience(path.parent, public=False)
    with _writing(path.parent):
        replace_files({path.name: page + _STAMPS[False]}, path.parent)


def _listed(folder: Path) -> list[str]:
    """The paths in a folder's manifest."""
    manifest = folder / _MANIFEST
    return manifest.read_text("utf-8", "replace").split() if manifest.exists() else []


def _is_confidential(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.suffix == ".csv" and _is_stamped(path.with_name(INDEX), public=True):
        return path.name not in _listed(path.parent)
    if path.suffix.lower() in _DATA or _is_stamped(path, public=False):
        return True
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


def _is_stamped(path: Path, *, public: bool) -> bool:
    if not (os.access(path, os.R_OK) and path.is_file()):
        return False
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 100))
        return _STAMPS[public].strip().encode() in file.read()


def _lines(paths: set[str]) -> str:
    return "".join(f"{path}\n" for path in sorted(paths))


@contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CoshareError.coded(
            "report.cannot_write", folder=out, reason=os_cause(error)
        ) from error
