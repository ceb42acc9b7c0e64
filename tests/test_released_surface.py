"""What programs may rely on. Add to these lists; never take anything away or reorder columns.

The routes are pinned in tests/coshare/service, and the stored format in tests/graph_store.
"""

import inspect
import json

import coshare
from scripts.cli_reference import commands

SOLVING = "--method --epsilon --tolerance --delta --seed --workers --time-limit --rules"
FLAGS = {
    "demo": "folder --store --lang",
    "run": f"inputs --out --store --force --years --estimate-scores --lang {SOLVING}",
    "import": "inputs --store --rules --replace --force --dry-run --years --estimate-scores",
    "compute": f"--store --full {SOLVING}",
    "export": "--out --format --to --store",
    "report": "--out --lang --templates --public --no-public --min-group --budget --since --store",
    "query": "cypher --store --format --param",
    "explain": "researcher_id --out --without --with-score --lang --templates --workers --store",
    "status": "--store --runs",
    "serve": "--store --host --port --inbox --schedule --rules --workers",
}
VALUE, COMPARISONS = "shapley,lower,upper,ci_lower,ci_upper", "official,expected,alone,marginal"
COLUMNS = {
    "shapley.csv": f"id,name,department,{VALUE},method,{COMPARISONS},component,scores_estimated",
    "department_scores.csv": f"department,researchers,{VALUE},{COMPARISONS},scores_estimated",
    "committee_scores.csv": f"committee,researchers,{VALUE},{COMPARISONS},scores_estimated",
    "selection.csv": "publication_id,researcher_id,score",
    "reserves.csv": "department,publication_id,researcher_id,score",
}
RUN_KEYS = (
    "run_id total accuracy_met scores_estimated input input_fingerprint settings steps work version"
)


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def test_the_python_api_keeps_its_names_and_defaults():
    required = inspect.Parameter.empty
    assert set(coshare.__all__) >= {"CoshareError", "Division", "InputError", "divide"}
    assert issubclass(coshare.InputError, coshare.CoshareError)
    released = {
        "source": required,
        "rules": "vqr-2011-2014",
        "method": "auto",
        "epsilon": 0.01,
        "tolerance": None,
        "delta": 0.01,
        "seed": 0,
        "workers": None,
        "time_limit": None,
        "columns": None,
        "years": None,
        "estimate_scores": False,
    }
    assert defaults(coshare.divide).items() >= released.items()
    members = {name for name in vars(coshare.Division) if not name.startswith("_")}
    tables = {"researchers", "departments", "committees", "selection", "reserves"}
    assert members >= tables | {"total", "accuracy_met", "run", "export", "report"}
    assert list(defaults(coshare.Division.export)) == ["self", "folder", "formats"]
    assert list(defaults(coshare.Division.report).items())[1:4] == [
        ("folder", required),
        ("lang", "en"),
        ("public", False),
    ]


def test_the_commands_keep_their_flags():
    found = {
        name: {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        for name, command in commands().items()
    }
    for name, flags in FLAGS.items():
        assert found[name] >= set(flags.split()), name


def test_the_files_keep_their_columns(tmp_path):
    (tmp_path / "flat.csv").write_text("researcher_id,publication_id,score\nA,P,1\n")
    coshare.divide(tmp_path / "flat.csv").export(tmp_path / "out")
    headers = {path.name: path.read_text().split()[0] for path in tmp_path.glob("out/*.csv")}
    for name, columns in COLUMNS.items():
        assert f"{headers[name]},".startswith(f"{columns},"), name
    keys = list(json.loads((tmp_path / "out" / "run.json").read_text()))
    assert keys[: len(RUN_KEYS.split())] == RUN_KEYS.split()
