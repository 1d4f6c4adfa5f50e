"""The server keeps patient data to the page that it was started for."""

import http.client
import json
import socket
from pathlib import Path

import edfio
import mne
import pytest

from needs import namespace
from reviewing import COMMAND, Served


@pytest.fixture(scope="module")
def ward(tmp_path_factory, eeg):
    root = tmp_path_factory.mktemp("server")
    for name in ("opened", "private", "temporary"):
        (root / name).mkdir()
    for name in ("opened/a.edf", "private/b.edf"):
        (root / name).write_bytes(eeg.edf())
    (root / "opened/link.edf").symlink_to(root / "private/b.edf")
    return root


@pytest.fixture(scope="module")
def served(ward):
    with Served(ward / "opened", "--upload-limit", 2, TMPDIR=ward / "temporary") as running:
        yield running
        assert list((ward / "temporary").rglob("*"))
    assert list((ward / "temporary").rglob("*")) == []


pytestmark = pytest.mark.xdist_group("review server")


def test_it_listens_on_loopback_alone(served):
    tables = (Path("/proc/net", name) for name in ("tcp", "tcp6"))
    rows = [line.split() for t in tables if t.exists() for line in t.read_text().splitlines()]
    port = f":{served.parts.port:04X}"
    assert [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"] == [
        f"0100007F{port}"
    ]


@pytest.mark.parametrize("path", ["", "page/main.js", "recordings", "recordings/0/download/review"])
def test_every_request_needs_the_secret_the_host_and_the_origin(served, path):
    assert served.ask(path)[0] == 200
    assert served.ask(path, headers={"Origin": f"http://{served.parts.netloc}"})[0] == 200
    refused = [
        served.ask(f"/{path}"),
        served.ask(f"{served.parts.path[:-2]}/{path}"),
        served.ask(path, headers={"Host": f"clinic.invalid:{served.parts.port}"}),
        served.ask(path, headers={"Origin": "http://clinic.invalid"}),
        served.ask(path, "POST", headers={"Origin": "null"}),
    ]
    assert [status for status, _ in refused] == [403] * 5


def test_no_file_outside_what_was_opened_is_served(served):
    assert "link.edf" not in [row["name"] for row in served.get("recordings")]
    for path in (
        "recordings/99",
        "page/../routes.py",
        "page/..%2Froutes.py",
        "recordings/0/download/x",
    ):
        assert served.ask(path)[0] == 404, path


def test_an_uploaded_header_cannot_name_a_file_elsewhere(served, ward, eeg):
    raw = mne.io.read_raw_edf(ward / "private/b.edf", verbose="error")
    raw.export(ward / "private/c.vhdr", verbose="error")
    header = (ward / "private/c.vhdr").read_text().replace("=c.", f"={ward}/private/c.")
    assert served.ask("uploads/header?name=c.vhdr", "PUT", header.encode())[0] == 200
    number = json.loads(served.ask("uploads/header", "POST")[1])["first"]
    status, answer = served.ask(f"recordings/{number}/traces")
    assert (status, b"outside the folder" in answer) == (400, True)


def test_uploads_have_a_limit_and_plain_names(served, ward, eeg):
    for name in ("../x.edf", "/x.edf", "a%5Cx.edf", ""):
        assert served.ask(f"uploads/b?name={name}", "PUT", b"x")[0] == 400
    too_large = {"Content-Length": "3000000"}
    assert served.ask("uploads/b?name=large.edf", "PUT", headers=too_large)[0] == 413
    connection = http.client.HTTPConnection(served.parts.netloc, timeout=60)
    connection.request(
        "PUT", f"{served.parts.path}uploads/b?name=long.edf", iter([bytes(2_000_001)])
    )
    assert connection.getresponse().status == 413
    connection.close()
    assert served.ask("uploads/b?name=ward/x.edf", "PUT", eeg.edf())[0] == 200
    assert served.ask("uploads/b", "POST")[0] == 200
    assert [path.name for path in (ward / "temporary").rglob("*.edf")] == ["x.edf"]
    assert {row["name"]: row["state"] for row in served.scored()}["ward/x.edf"] == "clear"


@pytest.mark.parametrize(
    "change",
    [
        {"add_span": {"kind": "artefact", "onset_s": 50, "duration_s": 20}},
        {"add_span": {"kind": "<b>", "onset_s": 0, "duration_s": 5}},
        {"add_span": {"kind": "seizure", "onset_s": float("nan"), "duration_s": 5}},
        {"mark_bad": "Oz"},
        {"age": {"years": -1}},
        {"path": "elsewhere"},
    ],
)
def test_a_wrong_change_is_explained_and_saves_nothing(served, ward, change):
    status, answer = served.change(0, **change)
    assert (status, len(answer["error"]) > 10) == (400, True)
    assert not list((ward / "opened").glob("*.json"))


def test_a_read_only_folder_gets_another_place_that_score_finds(cli, eeg, tmp_path, monkeypatch):
    folder = tmp_path / "archive"
    folder.mkdir()
    (folder / "a.edf").write_bytes(eeg.edf())
    monkeypatch.setenv("INTERICTAL_REVIEWS", str(tmp_path / "own"))
    script = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    with Served(
        folder, command=[*namespace("mount"), "sh", "-c", script, folder, *COMMAND]
    ) as read_only:
        span = {"kind": "artefact", "onset_s": 0, "duration_s": 20}
        status, answer = read_only.change(0, add_span=span)
        assert (
            status,
            f"read-only, so your marks are saved in {tmp_path}/own" in answer["saved"]["text"],
        ) == (200, True)
        marks = edfio.read_edf(read_only.ask("recordings/0/download/marks")[1]).annotations
        assert "artefact (reader)" in [mark.text for mark in marks]
    assert [path.name for path in folder.iterdir()] == ["a.edf"]
    assert cli("score", folder / "a.edf", "--json").objects[0]["results"][0]["seconds_used"] == 40


@pytest.mark.quick
def test_a_port_in_use_and_an_absent_file_are_named(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("review", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.code, "cannot listen on port" in done.err) == (1, True)
    assert "no such file" in cli("review", tmp_path / "absent.edf", "--no-browser").err
