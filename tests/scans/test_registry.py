import errno
import hashlib
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import radonlib as rl
from radonlib.scans._examples import registry

CONTENT = b"line integrals"


@pytest.fixture(autouse=True)
def empty_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("RADONLIB_DATA", str(tmp_path / "own"))
    monkeypatch.delenv("RADONLIB_REQUIRE_DATA", raising=False)


@pytest.fixture
def requests(monkeypatch):
    """Serve a small registry on loopback, and return the list of paths asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(404 if self.path == "/gone" else 200)
            self.end_headers()
            self.wfile.write(CONTENT if self.path == "/good" else b"something else")

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address, sha256 = f"http://127.0.0.1:{server.server_port}", hashlib.sha256(CONTENT)
        entries = {
            f"set/{name}": registry.Entry(sha256.hexdigest(), f"{address}/{name}", "")
            for name in ("good", "changed", "gone")
        }
        monkeypatch.setattr(registry, "entries", lambda: entries)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield asked
        server.shutdown()


def test_only_download_downloads_and_only_once(requests):
    assert rl.scans.locate("set/good") is None
    assert requests == []
    folder = rl.scans.download("set/good")
    rl.scans.download("set/good")
    assert requests == ["/good"]
    assert rl.scans.locate("set/good") == folder / "set/good"


def test_a_class_can_read_what_was_downloaded(requests):
    path = rl.scans.download("set/good") / "set/good"
    assert path.stat().st_mode & 0o777 == 0o644


def test_a_download_to_a_full_disk_leaves_nothing(requests, tmp_path):
    code = f"""
import resource, sys
from pathlib import Path
from radonlib.cli import main
from radonlib.scans._examples import registry
registry.cache_folder = lambda: Path({str(tmp_path)!r})
registry.entries = lambda: {{"set/good": registry.{registry.entries()["set/good"]!r}}}
for limit in range({len(CONTENT)}):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    assert main(["data"]) == 1
"""
    done = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    message = f"to {tmp_path / 'set/good'}: [Errno {errno.EFBIG}] File too large"
    assert done.stderr.count(message) == len(CONTENT)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize("name", ["set/changed", "set/gone"])
def test_a_failed_download_leaves_nothing(requests, tmp_path, name):
    with pytest.raises(OSError, match=f"could not download {name}"):
        rl.scans.download(name)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_the_users_folder_comes_first_and_is_never_overwritten(requests, tmp_path):
    rl.scans.download("set/good")
    own = tmp_path / "own/set/good"
    own.parent.mkdir(parents=True)
    own.write_bytes(CONTENT)
    assert rl.scans.locate("set/good") == own
    own.write_bytes(b"edited")
    with pytest.raises(ValueError, match="wrong checksum"):
        rl.scans.download("set/good")
    assert own.read_bytes() == b"edited"


@pytest.mark.parametrize("name", ["tooth", "ta_full", "07a_limited"])
def test_absent_files_give_a_marked_stand_in_without_the_network(name, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("used the network"))
    example = rl.scans.load(name)
    assert not example.measured
    assert "simulated" in example.credit
    monkeypatch.setenv("RADONLIB_REQUIRE_DATA", "1")
    with pytest.raises(FileNotFoundError, match="make data"):
        rl.scans.load(name)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'tooth'.*not 'teeth'"):
        rl.scans.load("teeth")
