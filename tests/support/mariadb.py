"""A real MariaDB for the tests, on loopback only."""

import getpass
import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pymysql

from scripts.ports import free_port
from tests.support.environment import await_database, unavailable

OWNER, NAME = "office", "research"


class Database(NamedTuple):
    """The way into a test server that bypasses coshare, and the `url` that coshare takes."""

    port: int
    password: str

    @property
    def url(self):
        return f"mariadb://{OWNER}:{self.password}@127.0.0.1:{self.port}/{NAME}"

    def connect(self):
        return pymysql.connect(
            host="127.0.0.1",
            port=self.port,
            user=OWNER,
            password=self.password,
            database=NAME,
            sql_mode="ANSI_QUOTES",
            ssl_disabled=True,
            autocommit=True,
        )

    def run(self, statement):
        """Run SQL as a person at the server's own client would, and return the rows."""
        with self.connect() as connection, connection.cursor() as cursor:
            cursor.execute(statement)
            return list(cursor.fetchall())

    def wipe(self):
        self.run(f"CREATE OR REPLACE DATABASE {NAME} CHARACTER SET utf8mb4")


@contextmanager
def own_mariadb():
    """The `Database` of a new server, which is deleted afterwards."""
    installer, daemon = map(_program, ("mariadb-install-db", "mariadbd"))
    database = Database(free_port(), secrets.token_hex(8))
    with tempfile.TemporaryDirectory(prefix="mariadb-") as folder:
        home = Path(folder)
        (home / "init.sql").write_text(
            f"CREATE DATABASE {NAME};\n"
            f"GRANT ALL ON *.* TO {OWNER}@'127.0.0.1' IDENTIFIED BY '{database.password}'"
            " WITH GRANT OPTION;\n"
        )
        common = ["--no-defaults", f"--datadir={home / 'data'}", "--innodb-log-file-size=8M"]
        server = [daemon, *common, f"--user={getpass.getuser()}", f"--init-file={home}/init.sql"]
        server += ["--bind-address=127.0.0.1", f"--port={database.port}", f"--socket={home}/socket"]
        with (home / "log").open("w") as log:
            install = [installer, *common, "--skip-test-db"]
            if subprocess.run(install, stdout=log, stderr=log).returncode:
                raise RuntimeError(f"{installer} failed:\n{(home / 'log').read_text()}")
            with subprocess.Popen([*server, "--skip-name-resolve"], stderr=log) as process:
                try:
                    await_database(database, process, home / "log", pymysql.OperationalError)
                    yield database
                finally:
                    process.kill()


def _program(name):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    if found is None:
        unavailable("MariaDB's server is not installed (on Debian: apt install mariadb-server)")
    return found
