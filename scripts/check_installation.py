"""Install coshare as a user would, away from the checkout, and run it from a read-only copy.

python -m scripts.check_installation [--python PATH] [--git]
"""

import json
import os
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = "analytics", "graph_store", "scheduler", "templates"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--git", action="store_true", help="from the last commit, not a wheel")
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        environment, home, work = scratch / "environment", scratch / "home", scratch / "work"
        source = f"git+{ROOT.as_uri()}" if options.git else _build_wheel(scratch)
        _call(options.python, "-m", "venv", environment)
        _call(environment / "bin" / "pip", "install", "--quiet", source)
        home.mkdir()
        work.mkdir()
        for folder in FOLDERS:
            (work / f"{folder}.py").write_text("raise ImportError('the user\\'s own file')\n")
        _check_names(environment, work)
        _call("chmod", "-R", "a-w", environment)
        _use(environment, home, work)
    print(f"Installed from {'git' if options.git else 'a wheel'} with {options.python}: it works.")


def _build_wheel(folder: Path) -> Path:
    """By way of the source archive, which must then be complete too."""
    _call(sys.executable, "-m", "build", "--quiet", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def _check_names(environment: Path, work: Path) -> None:
    """One name is installed, and a user's own modules cannot shadow a part of it."""
    program = f"""if True:
        from importlib import import_module, metadata
        for folder in {FOLDERS}:
            import_module("coshare." + folder)
        print(*{{file.parts[0] for file in metadata.files("coshare")}})"""
    command = [str(environment / "bin" / "python"), "-c", program]
    printed = subprocess.run(command, cwd=work, check=True, capture_output=True, text=True).stdout
    names = {name for name in printed.split() if name != ".." and "dist-info" not in name}
    _require(names == {"coshare"}, f"it installs {sorted(names)}")


def _use(environment: Path, home: Path, work: Path) -> None:
    def coshare(*arguments: str) -> str:
        # Root may write anywhere, unless it gives that up.
        modest = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        ended = subprocess.run(
            [*modest, environment / "bin" / "coshare", *arguments],
            cwd=work,
            env={"HOME": str(home), "PATH": os.environ["PATH"]},
            capture_output=True,
            text=True,
        )
        _require(ended.returncode == 0, f"coshare {arguments[0]} failed: {ended.stderr}")
        return ended.stdout + ended.stderr

    store = "--store", "coshare-demo/coshare.db"
    _require("Compiling" in coshare("demo"), "the first run did not say that it compiles")
    _require("Compiling" not in coshare("compute", "--full", *store), "nothing was cached")
    _require(not any(environment.rglob("*.nbi")), "the installation was written to")
    record = json.loads((work / "coshare-demo" / "out" / "run.json").read_text("utf-8"))
    _require(record["accuracy_met"], "the demonstration missed its accuracy")
    coshare("report", "--out", "italian", "--lang", "it", *store)
    coshare("explain", "R001", "--out", "italian", *store)
    coshare("export", "--out", "tables", "--format", "xlsx", "--format", "graphml", *store)
    _require("240" in coshare("query", "MATCH (r:Researcher) RETURN count(r)", *store), "no answer")

    _call("chmod", "-R", "a-w", home)  # now there is nowhere to keep compiled code
    (work / "tiny.csv").write_text("researcher_id,publication_id,score\nA,P,1\nB,P,1\n")
    _require("2 exact" in coshare("run", "tiny.csv", "--out", "out"), "no run without a cache")


def _call(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"The installation is at fault: {complaint}")


if __name__ == "__main__":
    main()
