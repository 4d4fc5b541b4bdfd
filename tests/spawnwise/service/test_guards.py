import socket

import pytest

TOKEN = "a-token-made-for-this-test"


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:1", "[::1]:8000"])
def test_loopback_answers_to_its_own_names(client, host):
    assert client.get("/health", headers={"Host": host}).json()["status"] == "ok"


@pytest.mark.parametrize(
    "host",
    ["other.example", "localhost.other.example", "127.0.0.1.other.example:80", "a@localhost"],
)
def test_loopback_refuses_a_name_that_another_site_could_own(client, host):
    refused = client.get("/v1/models", headers={"Host": host})
    assert refused.status_code == 403 and "token" in refused.json()["detail"]


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1"])
def test_another_sites_page_cannot_start_a_training(start, pretend, origin):
    client, form = start(pretend), {"species": "setipinna-taty"}
    assert client.post("/v1/trainings", data=form, headers={"Origin": origin}).status_code == 403
    assert not pretend.all()
    own = {"Origin": str(client.base_url).rstrip("/")}
    assert client.post("/v1/trainings", data=form, headers=own).status_code == 202


def test_every_route_that_holds_data_needs_the_token(start):
    client = start(token=TOKEN)
    paths = client.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths for method in paths[path] if path != "/health"]
    routes += [("get", "/page/models"), ("post", "/page/result"), ("get", "/static/a/../../v1/x")]
    assert len(routes) > 10
    for method, path in routes:
        for header in (b"", b"Bearer wrong", f"Basic {TOKEN}".encode(), "Bearer é".encode()):
            refused = client.request(method, path, headers={b"Authorization": header})
            assert (refused.status_code, refused.headers["WWW-Authenticate"]) == (401, "Bearer")
    right = {"Authorization": f"Bearer {TOKEN}", "Host": "the-labs-server:8000"}
    assert client.get("/v1/trainings", headers=right).json() == {"trainings": []}
    for path in ("/", "/health", "/docs", "/static/page.js"):
        answer = client.get(path)
        assert answer.status_code == 200 and TOKEN not in answer.text


def test_a_declared_size_over_the_limit_is_refused_and_the_limit_stated(start):
    client = start(upload_bytes=100_000)
    refused = client.post("/v1/predict", files={"file": ("big.csv", b"1\n" * 60_000)})
    assert refused.status_code == 413 and "0.1 MB" in refused.json()["detail"]
    assert "0.1 MB" in client.get("/").text and "0.1 MB" in client.get("/openapi.json").text


@pytest.mark.parametrize("kind", ["application/json", "multipart/form-data; boundary=b"])
def test_an_upload_of_unstated_size_is_refused_before_it_ends(start, kind):
    url = start(upload_bytes=100_000).base_url
    head = f"POST /v1/predict HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\n"
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    chunk = part + b"1" * 100_001
    with socket.create_connection((url.host, url.port), timeout=30) as connection:
        connection.sendall(f"{head}Transfer-Encoding: chunked\r\n\r\n{len(chunk):x}\r\n".encode())
        connection.sendall(chunk + b"\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_the_page_may_load_and_run_only_its_own_files(client):
    policy = client.get("/").headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy
    assert "script-src" not in policy
    assert client.get("/static/page.js").headers["Content-Type"].startswith("text/javascript")


def test_a_fault_of_ours_shows_no_traceback(start, monkeypatch):
    monkeypatch.setattr("spawnwise.service.api.every_version", lambda store: 1 / 0)
    failed = start().get("/v1/models")
    assert failed.status_code == 500 and "ZeroDivision" not in failed.text
    assert "log" in failed.json()["detail"]
