"""Who may use the console. Every request here goes to a server of the test's own, on loopback."""

import json
import socket

import pytest

from provebox.console import server
from provebox.console.access import access_for
from provebox.console.endpoints import UPLOAD_LIMIT_BYTES, USUAL_LIMIT_BYTES
from support.console import PROVING, save_job, upload

TOKEN = "0123456789abcdef0123"


@pytest.fixture
def guarded(serve, monkeypatch):
    """A console on loopback that behaves as one on a network does."""
    monkeypatch.setattr("secrets.token_hex", lambda _: TOKEN)
    monkeypatch.setattr(server, "access_for", lambda _, __, port: access_for("", "0.0.0.0", port))
    return serve()


def test_no_other_site_can_launch_a_run(console, home):
    save_job(home, "prove", "a", PROVING)
    port = console.http.base_url.port
    body = {"name": "a", "revision": console.ask("jobs/open", kind="prove", name="a")["revision"]}
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": f"http://127.0.0.1:{port}.other.example"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}"},
        {"Host": f"localhost.other.example:{port}"},
        {"Host": f"other.example@localhost:{port}"},
        {"Host": "127.0.0.1"},
    ):
        refused = console.http.post("/internal/prove/start", json=body, headers=headers)
        assert refused.status_code == 403, headers
        assert console.http.get("/internal/state", headers=headers).status_code == 403, headers
    as_a_form = {"content": json.dumps(body), "headers": {"Content-Type": "text/plain"}}
    assert console.http.post("/internal/prove/start", **as_a_form).status_code == 400
    assert console.get("prove/start", **body).status_code == 405
    assert "prove" not in console.ask("state")
    ours = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert console.http.post("/internal/prove/start", json=body, headers=ours).status_code == 200


def test_a_link_from_elsewhere_opens_the_page_but_no_frame_can(console):
    page = console.http.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    policy = page.headers["content-security-policy"]
    assert page.status_code == 200
    assert "frame-ancestors 'none'" in policy
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize(
    ("address", "needed"),
    [("127.0.0.1", False), ("::1", False), ("0.0.0.0", True), ("::", True), ("192.0.2.7", True)],
)
def test_only_loopback_goes_without_a_token(address, needed):
    first, second = (access_for("localhost", address, 8420) for _ in range(2))
    assert ("token=" in first.url()) == needed
    assert (first.token != second.token) == needed


def test_the_token_is_demanded_once(guarded):
    for wrong in ("", "?token=", f"?token={TOKEN[:-1]}", "?token=é"):
        page = guarded.http.get(f"/{wrong}")
        assert (page.status_code, TOKEN in page.text) == (401, False)
    assert guarded.get("state").status_code == 401
    assert guarded.post("loops/start").status_code == 401
    welcome = guarded.http.get(f"/?token={TOKEN}")
    assert (welcome.status_code, welcome.headers["location"]) == (303, "/")
    assert {"httponly", "samesite=strict"} <= set(welcome.headers["set-cookie"].lower().split("; "))
    assert "loops" not in guarded.ask("state")
    foreign = guarded.http.get("/internal/state", headers={"Origin": "http://other.example"})
    assert foreign.status_code == 403


def test_a_page_can_choose_only_a_listed_box(console, tmp_path):
    log = tmp_path / "log"
    for port in (f"spy://x?file={log}", "loop://", str(log)):
        assert console.post("box", port=port).status_code == 400
    assert console.ask("state")["box"]["port"] == "virtual"


def test_only_the_pages_own_files_are_served(console):
    assert console.get("static/main.js").headers["content-type"].startswith("text/javascript")
    for name in ("..%2Fapp.py", "..%5Capp.py", "nothing.js"):
        assert console.get(f"static/{name}").status_code == 404


def test_uploads_are_limited(console):
    def pieces(size):
        for _ in range(size // 10**6 + 1):
            yield b" " * 10**6

    for path, limit in (("jobs/save", USUAL_LIMIT_BYTES), ("evaluate", UPLOAD_LIMIT_BYTES)):
        headers = {"Content-Type": "application/json"}
        refused = console.http.post(f"/internal/{path}", content=pieces(limit), headers=headers)
        assert (refused.status_code, "limit" in refused.text) == (413, True)
    large = console.post("evaluate", kind="budget", job_file=upload("b.toml", "#" * 1_000_001))
    assert large.json()["error"] == "b.toml: larger than the limit of 1 MB"


def test_a_malformed_request_gets_a_plain_refusal(console):
    bodies = ("", "[]", "{", "[" * 5000, '{"port": 1}', '{"port": "\\ud800"}', '{"desk": 1}')
    for body in bodies:
        headers = {"Content-Type": "application/json"}
        refused = console.http.post("/internal/box", content=body, headers=headers)
        assert (refused.status_code, bool(refused.json()["error"])) == (400, True), body


@pytest.mark.parametrize("listen", ["8420", "127.0.0.1", "127.0.0.1:70000", "http://127.0.0.1:1"])
def test_a_bad_address_is_refused(cli, listen):
    done = cli("serve", "--listen", listen)
    assert (done.status, "as in 127.0.0.1:8420" in done.err) == (2, True)


def test_a_port_in_use_is_told(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--listen", f"127.0.0.1:{taken.getsockname()[1]}")
    assert (done.status, "running already" in done.err) == (2, True)
