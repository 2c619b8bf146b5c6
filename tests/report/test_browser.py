"""The report in a real browser."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from report.pages import FLEET, SURVEY, TITLE


@pytest.fixture
def server():
    """The address of a server on this machine, and the paths that it was asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


@pytest.mark.slow
def test_the_report_needs_nothing_else_and_runs_nothing(browser, awkward, tmp_path):
    _, results = awkward
    alone = tmp_path / "report.html"
    alone.write_bytes((results / "report.html").read_bytes())
    visit = browser.visit(alone)
    assert (visit.requests, visit.errors, visit.dialogs, visit.scripts) == ([], [], [], 0)
    assert len(visit.images) == len(list(results.glob("figures/*.png"))) > 15
    assert all(visit.images) and not visit.overflow
    assert all(name in visit.text for name in (FLEET, SURVEY, TITLE))


def test_a_bad_page_is_caught(browser, server, tmp_path):
    (address, asked), page = server, tmp_path / "bad.html"
    page.write_text(
        f'<img src="{address}/a.png">{FLEET}<script>console.error("x"); oops()</script>'
    )
    visit = browser.visit(page)
    assert visit.requests == [f"{address}/a.png"] and asked == ["/a.png"]
    assert (visit.dialogs, visit.images) == (["1"], [0])
    for word in ("net::ERR", "'x'", "oops"):
        assert word in " ".join(visit.errors)


@pytest.mark.slow
def test_the_reports_own_policy_would_stop_a_slip(browser, server, awkward, tmp_path):
    (address, asked), page = server, tmp_path / "report.html"
    text = (awkward[1] / "report.html").read_text("utf-8")
    page.write_text(
        text.replace("<footer>", f'<img src="{address}/a.png">{FLEET}<footer>'), "utf-8"
    )
    visit = browser.visit(page)
    assert visit.errors and (asked, visit.dialogs) == ([], [])
