import re
import signal
import subprocess
import sys

import httpx
import pytest

from spawnwise.service.server import listen


@pytest.mark.parametrize(
    ("flags", "said"),
    [(["--host", "0.0.0.0"], "needs a token"), (["--token", "short"], "at least 16")],
)
def test_it_will_not_start_unguarded(run, monkeypatch, flags, said):
    monkeypatch.delenv("SPAWNWISE_TOKEN", raising=False)
    monkeypatch.setattr("spawnwise.service.server.listen", lambda *_: pytest.fail("it listened"))
    result = run("serve", *flags)
    assert result.exit_code == 2 and said in result.stderr


def test_a_busy_port_is_bad_input(run):
    with listen("127.0.0.1", 0) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert result.exit_code == 2 and "choose another --port" in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_it_says_where_it_is_and_ends_quietly_on_ctrl_c(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the user has a models.py')")
    command = [sys.executable, "-m", "spawnwise", "serve", "--port", "0"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job would pass on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            address = re.search(r"http://127.0.0.1:\d+", process.stderr.readline())[0]
            assert httpx.get(f"{address}/health", trust_env=False, timeout=60).is_success
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0 and "Traceback" not in process.stderr.read()
        finally:
            process.kill()
