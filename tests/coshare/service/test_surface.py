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


def as_sets(pinned):
    return {name: set(words.split()) for name, words in pinned.items()}


def test_the_routes_and_their_parameters_are_as_released(shared):
    assert as_sets(ROUTES) == {
        f"{method.upper()} {path}": {item["name"] for item in operation.get("parameters", ())}
        for path, operations in shared.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
    }


def test_the_fields_are_as_released(shared):
    schemas = shared.get("/openapi.json").json()["components"]["schemas"]
    assert {name: set(schema["properties"]) for name, schema in schemas.items()} == as_sets(FIELDS)


def test_the_metrics_are_as_released(shared):
    names = re.findall(r"# TYPE coshare_(\w+)", shared.get("/metrics").text)
    assert {name for name in names if not name.endswith("_created")} == set(METRICS.split())


def test_the_manual_has_every_route_and_metric():
    service, operations = (
        (ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in ("service", "operations")
    )
    assert [route for route in ROUTES if f"`{route}`" not in service] == []
    assert [name for name in METRICS.split() if f"`coshare_{name}`" not in operations] == []
