import pytest

from tests.coshare.committees.support import university
from tests.coshare.desk.conftest import (  # noqa: F401
    _own_folder,
    _templates_compiled_once,
    page,
    serving,
)
from tests.coshare.ingest.conftest import sqlite  # noqa: F401
from tests.coshare.ingest.samples import save
from tests.support.commands import invoke


@pytest.fixture
def imported():
    """The university of `support`, in the store of the working folder."""
    for name, rows in university().items():
        save(f"in/{name}.csv", rows)
    invoke("import", "in", "--rules", "vqr-2020-2024")
