"""A real PostgreSQL for the tests, on loopback only."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import psycopg

from scripts.ports import free_port
from tests.support.environment import await_database, unavailable

OWNER = "office"


class Database(NamedTuple):
    """The way into a test server that bypasses coshare, and the `url` that coshare takes."""

    port: int
    password: str
    name: str = "postgres"

    @property
    def url(self):
        return f"postgresql://{OWNER}:{quote(self.password, '')}@127.0.0.1:{self.port}/{self.name}"

    def connect(self):
        return psycopg.connect(self.url, autocommit=True, connect_timeout=10)

    def run(self, statement, parameters=None):
        """Run SQL as a person at psql would, and return the rows, if any."""
        with self.connect() as connection:
            cursor = connection.execute(statement, parameters)
            return cursor.fetchall() if cursor.description else None

    def wipe(self):
        schemas = self.run("SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg|information)_'")
        drops = "".join(f'DROP SCHEMA "{name}" CASCADE;' for (name,) in schemas)
        self.run(f"{drops} CREATE SCHEMA public")


@contextmanager
def own_postgresql():
    """The `Database` of a new server, which is deleted afterwards."""
    programs = _programs()
    database = Database(free_port(), f"p@ss/{secrets.token_hex(8)}")
    # Not under pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="postgresql-") as folder:
        home = Path(folder)
        account = {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            account = {"user": "nobody"}
            shutil.chown(home, "nobody")
        (home / "password").write_text(database.password)
        (home / "password").chmod(0o644)
        initdb = [programs / "initdb", "-D", "data", "-U", OWNER, "--pwfile=password", "--no-sync"]
        initdb += ["--auth=scram-sha-256", "--encoding=UTF8", "--locale=C"]
        postgres = [programs / "postgres", "-D", "data", "-F", "-p", str(database.port)]
        postgres += ["-h", "127.0.0.1", "-c", "unix_socket_directories="]
        with (home / "log").open("w") as log:
            options = {"cwd": home, "stdout": log, "stderr": log, **account}
            if subprocess.run(initdb, **options).returncode:
                raise RuntimeError(f"initdb failed:\n{(home / 'log').read_text()}")
            with subprocess.Popen(postgres, **options) as server:
                try:
                    await_database(database, server, home / "log", psycopg.OperationalError)
                    yield database
                finally:
                    server.send_signal(signal.SIGQUIT)


def _programs():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if found is None:
        unavailable("PostgreSQL's server is not installed (on Debian: apt install postgresql)")
    return Path(found).resolve().parent
