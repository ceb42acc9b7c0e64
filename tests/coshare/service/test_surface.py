"""The routes and fields of the released API. They may be added to, and never changed."""

import re

from tests.support.environment import ROOT

ROUTES = {
    "POST /v1/submissions": "",
    "POST /v1/runs": "",
    "GET /v1/run-requests/{id}": "id",
    "GET /v1/runs": "offset limit",
    "GET /v1/runs/{id}": "id",
    "GET /v1/status": "",
    "GET /v1/institution": "run_id",
    "GET /v1/researchers": "department committee run_id offset limit",
    "GET /v1/researchers/{id}": "id run_id",
    "GET /v1/departments": "run_id offset limit",
    "GET /v1/departments/{name}": "name run_id",
    "GET /v1/committees": "run_id offset limit",
    "GET /v1/committees/{name}": "name run_id",
    "GET /reports/{path}": "path",
    "GET /public-reports/{path}": "path",
    "GET /healthz": "",
    "GET /readyz": "",
    "GET /metrics": "",
}
FIGURES = (
    "run_id shapley lower upper ci_lower ci_upper expected official alone marginal scores_estimated"
)
TABLES = "researchers publications authorships committees"
PAGE = "count offset limit items"
FIELDS = {
    "Submission": TABLES,
    "Receipt": f"{TABLES} notes run_request_id",
    "Counts": "added changed",
    "RunOptions": "full pull",
    "RunRequest": "id full pull state stage progress run_id error",
    "Run": "id number outcome error started finished total accuracy_met input_fingerprint "
    "settings work reused seconds version",
    "Status": "run_id reports_run_id running queued jobs",
    "JobStatus": "running last_success error next_time",
    "Institution": "run_id finished rules total researchers delta accuracy_met scores_estimated",
    "Researcher": f"{FIGURES} id name department method component",
    "Group": f"{FIGURES} name researchers",
    "Page_Run_": PAGE,
    "Page_Researcher_": PAGE,
    "Page_Group_": PAGE,
    "Health": "status",
    "Failure": "detail problems",
}
METRICS = """
    http_request_duration_seconds submissions_total job_running job_failing
    job_last_success_timestamp_seconds run_number run_finished_timestamp_seconds
    run_duration_seconds run_accuracy_met
"""


def lost(pinned, offered):
    """The released names, and the released words under them, that are no longer offered."""
    return [name for name in pinned if name not in offered] + [
        f"{name}: {word}"
        for name, words in pinned.items()
        for word in words.split()
        if word not in offered.get(name, ())
    ]


def routes(http):
    return {
        f"{method.upper()} {path}": {item["name"] for item in operation.get("parameters", ())}
        for path, operations in http.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
    }


def test_the_released_routes_and_their_parameters_remain(shared):
    assert lost(ROUTES, routes(shared)) == []


def test_the_released_fields_remain(shared):
    schemas = shared.get("/openapi.json").json()["components"]["schemas"]
    assert lost(FIELDS, {name: item.get("properties", ()) for name, item in schemas.items()}) == []


def test_the_released_metrics_remain(shared):
    names = re.findall(r"# TYPE coshare_(\w+)", shared.get("/metrics").text)
    assert set(METRICS.split()) <= set(names)


def test_the_manual_names_every_resource_and_metric(shared):
    service, operations = (
        (ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in ("service", "operations")
    )
    resources = {route.split("/")[2] for route in routes(shared) if " /v1/" in route}
    assert {name for name in resources if f"`{name}`" not in service} == set()
    assert [name for name in METRICS.split() if f"`coshare_{name}`" not in operations] == []


def test_the_reference_describes_every_route(shared):
    paths = shared.get("/openapi.json").json()["paths"]
    bare = [
        f"{method} {path}"
        for path, operations in paths.items()
        for method, operation in operations.items()
        if not operation.get("description")
    ]
    assert bare == []
