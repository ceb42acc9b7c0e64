"""What can be checked of the Docker files without Docker."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import httpx
import pytest
import yaml

from benchmarks.service import launch
from coshare.analytics import warm_up
from coshare.analytics.runtime.machine_code import INSTALLED
from scripts.ports import free_port
from tests.coshare.service.support import TOKEN, bearer, paper, post, value
from tests.support.environment import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def last(instruction):
    return re.findall(rf"^{instruction} (.*)", DOCKERFILE, re.MULTILINE)[-1]


def interpolate(text, given):
    """Compose's `${NAME:-default}` and `${NAME:?message}`."""

    def fill(match):
        name, mark, default = match.groups()
        return given[name] if mark == "?" else given.get(name, default)

    return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, text)


def test_the_command_and_environment_run_against_a_real_neo4j(neo4j, neo4j_location, tmp_path):
    port = str(free_port())
    secrets = {"NEO4J_PASSWORD": neo4j.password, "COSHARE_SERVICE__TOKEN": TOKEN}
    # Only addresses and paths differ from the container's.
    local = {
        "bolt://neo4j:7687": neo4j_location,
        "0.0.0.0": "127.0.0.1",
        "8000": port,
        "/data": str(tmp_path),
    }

    def here(text):
        moved = re.sub("|".join(map(re.escape, local)), lambda match: local[match[0]], text)
        return interpolate(moved, secrets)

    service = SERVICES["coshare"]
    assert json.loads(last("ENTRYPOINT")) == ["coshare"]
    command = list(map(here, service["command"]))
    assert command[command.index("--host") + 1] == "127.0.0.1"
    environment = {name: here(text) for name, text in service["environment"].items()}
    with (
        launch(tmp_path, command, environment) as started,
        httpx.Client(
            base_url=started.url, headers=bearer(TOKEN), trust_env=False, timeout=120
        ) as http,
    ):
        _, _, *check = map(here, service["healthcheck"]["test"])
        subprocess.run([sys.executable, *check], check=True, env={}, timeout=60)
        assert http.get("/v1/status", headers=bearer("none")).status_code == 401
        post(http, {"researchers": [{"id": "r1"}], **paper("new", 1, "r1")})
        assert value(http, "r1") == 1
    assert neo4j.run("MATCH (r:Researcher) RETURN r.id, r.shapley") == [("r1", 1.0)]
    assert (tmp_path / "inbox" / "imported").is_dir()
    assert not any(secret in started.log.read_text() for secret in secrets.values())


def test_the_real_neo4j_knows_every_setting_that_its_container_is_given(neo4j):
    names = SERVICES["neo4j"]["environment"].keys() - {"NEO4J_AUTH"}
    settings = {name[6:].replace("_", ".").replace("..", "_") for name in names}
    assert settings <= {name for (name,) in neo4j.run("SHOW SETTINGS YIELD name")}


def test_ports_are_published_on_loopback_only_and_dask_has_none():
    for name, service in SERVICES.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        if name.startswith("dask"):
            assert (service["profiles"], service["networks"]) == (["dask"], ["dask"])
            assert "ports" not in service
    assert COMPOSE["networks"]["dask"]["internal"]


@pytest.mark.parametrize(
    ("service", "variable"),
    [("neo4j", "NEO4J_AUTH"), ("coshare", "NEO4J_PASSWORD"), ("coshare", "COSHARE_SERVICE__TOKEN")],
)
def test_no_secret_has_a_default(service, variable):
    with pytest.raises(KeyError):
        interpolate(SERVICES[service]["environment"][variable], {})


@pytest.mark.parametrize("name", ["scheduler", "worker"])
def test_dask_accepts_the_arguments_of_its_containers(name):
    program = pytest.importorskip(f"distributed.cli.dask_{name}").main
    _, command, *arguments = SERVICES[f"dask-{name}"]["entrypoint"]
    options = program.make_context(command, arguments).params  # parsed only, never started
    assert (command, options["dashboard"], options["preload_argv"]) == (name, False, ())


def test_the_image_compiles_into_the_folder_that_an_installation_reads():
    (prefix,) = re.findall(r"-m venv (\S+)", DOCKERFILE)
    folder, python, module = re.search(r"NUMBA_CACHE_DIR=(\S+) (\S+) -m (\S+)", DOCKERFILE).groups()
    assert Path(folder, "coshare") == Path(prefix) / INSTALLED.relative_to(sys.prefix)
    assert (python, module) == (f"{prefix}/bin/python", warm_up.__name__)


def test_the_image_runs_as_no_root_and_gets_all_that_the_wheel_needs():
    assert int(last("USER")) > 0
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needs = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    let_in = {Path(line[1:]).name for line in lines if line.startswith("!")}
    assert let_in == {*needs, "pyproject.toml", "README.md", "LICENSE"}
    extras = re.search(r"/source\[(.*)\]", DOCKERFILE)[1].split(",")
    assert set(extras) <= project["project"]["optional-dependencies"].keys()
