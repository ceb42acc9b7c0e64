"""Install coshare as a user would, away from the checkout, and follow the tutorial with it.

python -m scripts.check_installation [--python PATH] [--git] [--lowest]
"""

import json
import os
import re
import subprocess
import sys
import time
import tomllib
from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from scripts.ports import free_port

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = "analytics", "graph_store", "scheduler", "templates"
START_SECONDS = 120


@dataclass(frozen=True)
class User:
    """Somebody with an installation that they cannot write to, a home and a working folder."""

    environment: Path
    home: Path
    work: Path

    def start(self, script: str) -> subprocess.Popen[str]:
        # Root may write anywhere, unless it gives that up.
        modest = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        path = os.pathsep.join([str(self.environment / "bin"), os.environ["PATH"]])
        return subprocess.Popen(
            [*modest, "bash", "-euo", "pipefail", "-c", script],
            cwd=self.work,
            env={"HOME": str(self.home), "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, script: str) -> str:
        process = self.start(script)
        printed = process.communicate()[0]
        _require(process.returncode == 0, f"this failed:\n{script}\n{printed}")
        return printed


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--git", action="store_true", help="from the last commit, not a wheel")
    parser.add_argument("--lowest", action="store_true", help="with the oldest declared libraries")
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        user = User(scratch / "environment", scratch / "home", scratch / "work")
        source = f"git+{ROOT.as_uri()}" if options.git else _build_wheel(scratch)
        pins = _lowest_versions() if options.lowest else []
        _call(options.python, "-m", "venv", user.environment)
        _call(user.environment / "bin" / "pip", "install", "--quiet", source, *pins)
        _call("chmod", "-R", "a-w", user.environment)
        user.home.mkdir()
        user.work.mkdir()
        for check in (_check_names, _follow_tutorial, _open_desk, _run_without_a_cache):
            check(user)
    print(f"Installed from {'git' if options.git else 'a wheel'} with {options.python}: it works.")


def _build_wheel(folder: Path) -> Path:
    """By way of the source archive, which must then be complete too."""
    _call(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def _lowest_versions() -> list[str]:
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = (re.match(r"([\w-]+)>=([\w.]+)", line) for line in declared["dependencies"])
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def _check_names(user: User) -> None:
    """One name is installed, and a user's own modules cannot shadow a part of it."""
    for folder in FOLDERS:
        (user.work / f"{folder}.py").write_text("raise ImportError('not a part of coshare')\n")
    user.run(f"python -c 'import {', '.join(f'coshare.{folder}' for folder in FOLDERS)}'")
    record = next(user.environment.rglob("coshare-*.dist-info/RECORD")).read_text("utf-8")
    tops = {line.partition("/")[0] for line in record.splitlines()}
    names = {name for name in tops if name != ".." and not name.endswith(".dist-info")}
    _require(names == {"coshare"}, f"it installs {sorted(names)}")


def _follow_tutorial(user: User) -> None:
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    first, *others = re.findall(r"^```sh\n(.*?)^```$", tutorial, re.MULTILINE | re.DOTALL)
    _require("Compiling" in user.run(first), "the first run did not say that it compiles")
    for script in others:
        user.run(script)
    again = user.run("coshare compute --full --tolerance 0.1")
    _require("Compiling" not in again, "nothing was cached")
    _require(not any(user.environment.rglob("*.code")), "the installation was written to")
    record = json.loads((user.work / "tables" / "run.json").read_text("utf-8"))
    _require(record["accuracy_met"], "the tutorial missed its accuracy")
    selection = json.loads((user.work / "selection" / "selection.json").read_text("utf-8"))
    _require(selection["forecast"]["std"] > 0, "the tutorial's grades were taken as given")
    user.run("coshare report --out italian --lang it --explain R001")
    user.run("coshare export --out tables --format parquet --format graphml")
    answer = user.run("coshare query 'MATCH (r:Researcher) RETURN count(r)'")
    _require("240" in answer, "Cypher gave no answer")


def _open_desk(user: User) -> None:
    port = free_port()
    service = user.start(f"exec coshare serve --port {port} --tolerance 0.1")
    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}", follow_redirects=True, trust_env=False, timeout=60
        ) as browser:
            _wait_for(browser, service)
            _visit_desk(browser)
    finally:
        service.terminate()
        service.communicate()


def _wait_for(browser: httpx.Client, service: subprocess.Popen[str]) -> None:
    deadline = time.monotonic() + START_SECONDS
    while True:
        try:
            browser.get("/healthz")
        except httpx.TransportError:
            _require(service.poll() is None, "the service ended at once")
            _require(time.monotonic() < deadline, "the service does not answer")
            time.sleep(0.2)
        else:
            return


def _visit_desk(browser: httpx.Client) -> None:
    """Sign in, and load every page and file that the first page leads to."""
    form = browser.get("/desk")
    hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form.text)
    (action,) = re.findall(r'<form[^>]* action="([^"]+)"', form.text)
    first = browser.post(form.url.join(action), data={**dict(hidden), "name": "Installation check"})
    links = set(re.findall(r'(?:href|src)="([^"#]+)"', first.text))
    _require(any("select" in link for link in links), f"the desk shows no steps:\n{first.text}")
    for link in sorted(link for link in links if not link.startswith("data:")):
        status = browser.get(first.url.join(link)).status_code
        _require(status == 200, f"the desk answers {status} for {link}")


def _run_without_a_cache(user: User) -> None:
    _call("chmod", "-R", "a-w", user.home)
    (user.work / "tiny.csv").write_text("researcher_id,publication_id,score\nA,P,1\nB,P,1\n")
    printed = user.run("coshare run tiny.csv --out out --store tiny.db")
    _require("2 exact" in printed, "there is no run where compiled code cannot be kept")


def _call(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"The installation is at fault: {complaint}")


if __name__ == "__main__":
    main()
