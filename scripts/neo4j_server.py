"""Run a real Neo4j on loopback, with Java and Maven in place of Docker.

    NEO4J_PASSWORD=... python scripts/neo4j_server.py neo4j-data

Maven fetches the server once, into the user's cache folder. Neo4j is GPL-3.0
software: it runs as a process of its own, and is no part of coshare.
"""

import argparse
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import filelock

VERSION = "5.26.30"
START_SECONDS = 240

# On a few cores, the optimising compiler takes more time from a young server than it gives back.
_JAVA_OPTIONS = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")

_POM = f"""<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>coshare</groupId> <artifactId>neo4j-server</artifactId> <version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId> <artifactId>neo4j</artifactId> <version>{VERSION}</version>
  </dependency></dependencies>
</project>
"""

_SETTINGS = """\
server.default_listen_address=127.0.0.1
server.bolt.enabled=true
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
server.https.enabled=false
dbms.security.auth_enabled=true
dbms.security.allow_csv_import_from_file_urls=false
dbms.usage_report.enabled=false
client.allow_telemetry=false
server.bolt.telemetry.enabled=false
server.memory.pagecache.size=256m
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
"""


class ServerError(Exception):
    """The server could not be fetched or started."""


def missing_programs() -> list[str]:
    """The programs that a server needs and this machine lacks. Maven only fetches the jars."""
    needed = ["java"] if _jar_folder().is_dir() else ["java", "mvn"]
    return [program for program in needed if shutil.which(program) is None]


def fetch_jars() -> Path:
    """The folder of the server's jars. It appears whole, however many processes ask at once."""
    jars = _jar_folder()
    jars.parent.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(f"{jars}.lock"):
        if not jars.is_dir():
            print(f"Fetching Neo4j {VERSION} into {jars}", file=sys.stderr)
            with tempfile.TemporaryDirectory(dir=jars.parent) as work:
                Path(work, "pom.xml").write_text(_POM)
                goal = ["dependency:copy-dependencies", "-DincludeScope=runtime"]
                _run("fetch Neo4j", ["mvn", "-B", "-q", *goal, "-DoutputDirectory=lib"], Path(work))
                Path(work, "lib").rename(jars)
    return jars


class Neo4jServer:
    """A server whose data lives in `home`. It can be started again after a stop or a kill."""

    def __init__(
        self,
        home: Path,
        port: int,
        password: str,
        *,
        heap: str = "1g",
        settings: Sequence[str] = (),
    ) -> None:
        self.home = home.resolve()
        self.port = port
        self.password = password
        self.url = f"bolt://127.0.0.1:{port}"
        self._heap = heap
        self._settings = "\n".join([_SETTINGS.format(port=port), *settings])
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Start the server, and return once it takes connections."""
        if missing := missing_programs():
            raise ServerError(f"{' and '.join(missing)} not found: install Java 17 or 21 and Maven")
        if self._is_listening():
            raise ServerError(f"port {self.port} is in use: choose another with --port")
        java = ["java", f"-Xmx{self._heap}", *_JAVA_OPTIONS, "-cp", str(fetch_jars() / "*")]
        java += [
            f"--add-opens=java.base/{package}=ALL-UNNAMED"
            for package in ("java.nio", "java.io", "sun.nio.ch")
        ]
        self._configure(java)
        folders = [f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        log = self.home / "console.log"
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                [*java, "org.neo4j.server.CommunityEntryPoint", *folders, "--console-mode"],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + START_SECONDS
        while b"Started." not in log.read_bytes():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise ServerError(f"Neo4j did not start: see {log}")
            time.sleep(0.1)

    def wait(self) -> int:
        """Wait for the server to end, and return its exit code."""
        return 0 if self._process is None else self._process.wait()

    def stop(self) -> None:
        """Shut down cleanly."""
        if self._process is not None:
            self._process.terminate()
            self._process.wait()

    def kill(self) -> None:
        """End the process as a crash would."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def _configure(self, java: list[str]) -> None:
        # Neo4j accepts a missing file in silence, and would then report usage over the network.
        """Write the settings and, for a new server, set its password."""
        (self.home / "conf").mkdir(parents=True, exist_ok=True)
        (self.home / "conf" / "neo4j.conf").write_text(self._settings)
        if not (self.home / "data" / "databases" / "system").exists():
            # Arguments in a private file stay out of the list of processes.
            with tempfile.TemporaryDirectory() as private:
                arguments = Path(private, "arguments")
                quoted = self.password.replace("\\", "\\\\").replace('"', '\\"')
                arguments.write_text(
                    f'org.neo4j.cli.AdminTool dbms set-initial-password -- "{quoted}"'
                )
                _run(
                    "set the password",
                    [*java, f"@{arguments}"],
                    self.home,
                    NEO4J_HOME=str(self.home),
                    NEO4J_CONF=str(self.home / "conf"),
                )

    def _is_listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def _jar_folder() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "coshare" / f"neo4j-{VERSION}"


def _run(purpose: str, command: list[str], folder: Path, **variables: str) -> None:
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    if done.returncode != 0:
        raise ServerError(f"could not {purpose}:\n{(done.stdout + done.stderr)[-2000:]}")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("home", type=Path, help="folder for the data, the settings and the logs")
    parser.add_argument("--port", type=int, default=7687, help="Bolt port (default: 7687)")
    parser.add_argument("--heap", default="1g", help="largest Java heap (default: 1g)")
    options = parser.parse_args()
    password = os.environ.get("NEO4J_PASSWORD", "")
    if len(password) < 8:
        parser.error("set NEO4J_PASSWORD to a password of 8 characters or more")

    server = Neo4jServer(options.home, options.port, password, heap=options.heap)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.start()
        print(f"Neo4j is ready: use --store {server.url}. Ctrl-C stops it.", flush=True)
        return server.wait()
    except ServerError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 0
    finally:
        server.stop()


if __name__ == "__main__":
    sys.exit(main())
