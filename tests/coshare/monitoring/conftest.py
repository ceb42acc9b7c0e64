from tests.coshare.desk.conftest import (  # noqa: F401
    _own_folder,
    _templates_compiled_once,
    page,
    serving,
)
