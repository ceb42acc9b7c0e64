"""The service within the test's own process: a real embedded store, and a loopback port."""

import threading
from contextlib import contextmanager
from functools import partial

import httpx
import pytest
import uvicorn
from jinja2 import Environment, FileSystemBytecodeCache

from coshare.config import Config
from coshare.graph_store.opening import open_store
from coshare.service.api.app import create_app
from coshare.service.checks import read_schedule
from coshare.service.folder import claim_folder
from coshare.service.server import listen
from coshare.service.service import Service
from tests.coshare.service.support import READ_TOKEN, TOKEN, UNIVERSITY, at_rest, bearer


@pytest.fixture(scope="package", autouse=True)
def _templates_compiled_once(tmp_path_factory):
    """Every run writes two reports, and compiling their templates would be most of the work."""
    cache = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    with pytest.MonkeyPatch.context() as patch:
        cached = partial(Environment, bytecode_cache=cache)
        patch.setattr("coshare.reports.rendering.Environment", cached)
        yield


@contextmanager
def _client(app, headers):
    server = uvicorn.Server(
        uvicorn.Config(app, lifespan="off", ws="none", log_config=None, timeout_keep_alive=75)
    )
    listener = listen("127.0.0.1", 0)
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        with httpx.Client(
            base_url=url, headers=headers, follow_redirects=True, trust_env=False, timeout=60
        ) as http:
            yield http
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def _serving(folder, data=UNIVERSITY, service=None, **keys):
    quick = {"poll_seconds": 0.05, "delay_seconds": 0, "settle_seconds": 0}
    options = {"folder": folder / "service", **quick, **(service or {})}
    config = Config(store=str(folder / "coshare.db"), workers=1, service=options, **keys)
    with claim_folder(config.service.folder), open_store(config.store) as store:
        if data:
            store.update(lambda _: data)
        running = Service(config, store, read_schedule(config.service))
        headers = bearer(TOKEN) if config.service.token else {}
        with running.running(), _client(create_app(running), headers) as http:
            http.service = running
            yield http


@pytest.fixture
def serving(tmp_path):
    """`with serving(**config) as http`. Each use is a restart on the same store and folder."""
    return lambda **options: _serving(tmp_path, **options)


@pytest.fixture
def http(serving):
    """A service of the test's own, without tokens, after its first run."""
    with serving() as client:
        at_rest(client)
        yield client


@pytest.fixture(scope="package")
def shared(tmp_path_factory):
    """A service with both tokens, for tests that change nothing."""
    options = {
        "token": TOKEN,
        "read_token": READ_TOKEN,
        "max_body_bytes": 200_000,
        "poll_seconds": 3600,
    }
    with _serving(tmp_path_factory.mktemp("shared"), service=options) as client:
        at_rest(client)
        yield client
