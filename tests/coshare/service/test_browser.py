"""The guard against what a real Chromium sends, and the reports under the service's headers."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.coshare.service.support import status

ASK = """async service => {
    await fetch(`${service}/v1/runs`, {method: "POST", mode: "no-cors"}).catch(() => {});
    return fetch(`${service}/v1/researchers`).then(answer => answer.status, () => "refused");
}"""


@pytest.fixture
def other_site(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_its_own_pages_work_and_another_site_can_only_link_to_them(
    browser,
    http,
    other_site,
):
    url, page = str(http.base_url), browser.new_page()
    requests = set(http.service.run_queue.requests)
    page.goto(other_site)
    assert page.evaluate(ASK, url) == "refused"
    assert set(http.service.run_queue.requests) == requests
    assert 'route="other",status="403"} 2.0' in http.get("/metrics").text

    page.set_content(f'<a href="{url}">Reports</a>')
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    page.click("a")
    page.wait_for_url(f"{url}/reports/")
    assert status(http)["run_id"] in page.content()
    for path in ("/reports/researchers.html", "/public-reports/", "/docs"):
        assert page.goto(url + path).ok
    assert complaints == []
    assert page.evaluate(ASK, url) == 200
