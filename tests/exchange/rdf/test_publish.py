"""Every server here is one that the test starts on loopback."""

import base64
import json
import os
import shutil
import socket
import subprocess
import sysconfig
import zipfile
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

import mbse_hra
from mbse_hra.exchange.rdf.graph_store import PASSWORD, TOKEN, USER

SECRET = "s3cr3t-w0rd"


@pytest.fixture(autouse=True)
def no_credentials(monkeypatch):
    for name in (TOKEN, USER, PASSWORD):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def publish(cli, sysml):
    def run(endpoint, *flags, hep=0.1):
        model = sysml(f"action a {{ @Direct {{ hep = {hep!r}; }} }}")
        done = cli("publish", model, "--endpoint", endpoint, "--format", "json", *flags)
        assert SECRET not in done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def silent_socket():
    """Bound, so the port is ours, and not listening."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound


@pytest.fixture
def oxigraph():
    """The port of a real server with an empty store."""
    program = shutil.which(
        "oxigraph", path=os.pathsep.join((sysconfig.get_path("scripts"), *os.get_exec_path()))
    )
    if program is None:
        pytest.skip("install the oxigraph package")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [program, "serve", "--bind", f"127.0.0.1:{port}"], stderr=subprocess.PIPE
    ) as server:
        try:
            assert b"Listening" in server.stderr.readline()
            yield port
        finally:
            server.kill()


def select(port, query):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", f"/query?{urlencode({'query': query})}", headers={"Accept": "application/json"})
    rows = json.load(connection.getresponse())["results"]["bindings"]
    connection.close()
    return [{name: cell["value"] for name, cell in row.items()} for row in rows]


def test_each_model_replaces_its_own_graph_in_a_real_store(publish, oxigraph):
    store = f"http://127.0.0.1:{oxigraph}/store"
    sent = [
        json.loads(publish(store, "--base", "https://example.org/m#", "--model-id", name, hep=hep).stdout)
        for name, hep in (("a&b", 0.5), ("c", 0.25), ("a&b", 0.1 + 0.2))
    ]
    assert [report["created"] for report in sent] == [True, True, False]
    query = """PREFIX trace: <urn:mbse-hra:rdf:trace#>
        SELECT * { GRAPH ?g { [] a trace:Result ; trace:value ?v } } ORDER BY ?g"""
    assert [(row["g"], float(row["v"])) for row in select(oxigraph, query)] == [
        ("https://example.org/m#a%26b", 0.1 + 0.2),
        ("https://example.org/m#c", 0.25),
    ]
    wrong = publish(f"http://127.0.0.1:{oxigraph}/query")
    assert wrong.exit_code == 2 and "Graph Store Protocol" in wrong.stderr


@pytest.mark.parametrize(
    ("variables", "header"),
    [
        ({TOKEN: f"{SECRET}\n"}, f"Bearer {SECRET}"),
        ({USER: "zoë", PASSWORD: SECRET}, f"Basic {base64.b64encode(f'zoë:{SECRET}'.encode()).decode()}"),
    ],
)
def test_credentials_are_sent_and_an_echo_is_not_printed(publish, listen, monkeypatch, variables, header):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    server = listen(lambda handler: handler.answer(401, f"bad {handler.headers['Authorization']}"))
    done = publish(server.url)
    assert [(method, headers["Authorization"]) for method, _, headers, _ in server.requests] == [
        ("GET", header),
        ("PUT", header),
    ]
    assert done.exit_code == 2 and "401 Unauthorized" in done.stderr and TOKEN in done.stderr
    assert header.split()[1] not in done.stdout + done.stderr


@pytest.mark.parametrize("status", [201, 400])
def test_a_key_in_the_query_is_sent_and_not_printed(publish, listen, status):
    server = listen(lambda handler: handler.answer(status, handler.path))
    assert publish(f"{server.url}/store?key={SECRET}").exit_code == (0 if status == 201 else 2)
    assert server.requests[0][1].startswith(f"/store?key={SECRET}&graph=urn%3Ambse-hra%3Amodel%3Amodel-")


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_not_followed(publish, listen, monkeypatch, status):
    monkeypatch.setenv(TOKEN, SECRET)
    elsewhere = listen()
    done = publish(listen(lambda h: h.answer(status, Location=f"{elsewhere.url}/?t={SECRET}")).url)
    assert done.exit_code == 2 and "redirects are not followed" in done.stderr
    assert elsewhere.requests == []


@pytest.mark.parametrize(
    ("endpoint", "words"),
    [
        (f"http://me:{SECRET}@HOST/", PASSWORD),
        (f"me:{SECRET}@HOST", PASSWORD),
        (f"HOST/?key={SECRET}", "not an http or https URL"),
        (f"http://HOST/a b?key={SECRET}", "not an http or https URL"),
        ("http://HOST/store?default", "already names a graph"),
    ],
)
def test_a_bad_endpoint_is_refused_before_any_contact(publish, listen, endpoint, words):
    server = listen()
    done = publish(endpoint.replace("HOST", server.url.removeprefix("http://")))
    assert done.exit_code == 2 and words in done.stderr
    assert server.requests == []


@pytest.mark.parametrize(
    "variables", [{TOKEN: f"{SECRET}\nX: y"}, {PASSWORD: SECRET}, {TOKEN: SECRET, USER: "me"}]
)
def test_unusable_credentials_are_refused(publish, listen, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    server = listen()
    assert "error[usage]" in publish(server.url).stderr
    assert server.requests == []


def test_a_refusal_is_quoted_where_there_is_no_secret(publish, listen):
    done = publish(listen(lambda handler: handler.answer(507, "the disk is full")).url)
    assert done.exit_code == 2 and "507 Insufficient Storage: the disk is full" in done.stderr


def test_a_store_that_is_down_or_silent_is_a_clear_error(publish, silent_socket):
    url = f"http://127.0.0.1:{silent_socket.getsockname()[1]}/store"
    down = publish(url, "--timeout", 5)
    assert down.exit_code == 2 and f"error[publish-failed]: cannot publish to {url}" in down.stderr
    silent_socket.listen()
    assert "did not answer in 0.1 s" in publish(url, "--timeout", 0.1).stderr


@pytest.mark.parametrize(("said", "words"), [("", "closed the connection"), (f"{SECRET}\r\n", "usable HTTP")])
def test_a_server_that_speaks_no_http_is_a_clear_error(publish, listen, said, words):
    done = publish(listen(lambda handler: handler.wfile.write(said.encode())).url)
    assert done.exit_code == 2 and words in done.stderr


@pytest.mark.parametrize(
    ("status", "kind", "body", "exit_code"),
    [
        (200, "text/html; charset=utf-8", "<form>Sign in</form>", 2),
        (200, "text/plain", "<!DOCTYPE html><title>Sign in</title>", 2),
        (202, "text/html", "<html>Checking your browser</html>", 2),
        (200, "text/html", "", 0),
        (200, "application/json", '{"tripleCount": 9}', 0),
        (200, "application/xml", '<data modified="9"/>', 0),
        (201, "text/html", "<html>Created</html>", 0),
    ],
)
def test_a_web_page_is_no_success(publish, listen, status, kind, body, exit_code):
    done = publish(listen(lambda handler: handler.answer(status, body, **{"Content-Type": kind})).url)
    assert (done.exit_code, "web page" in done.stderr) == (exit_code, bool(exit_code))


def test_a_graph_that_is_accepted_for_later_gives_a_warning(publish, listen):
    server = listen(lambda handler: handler.answer(202))
    done = publish(server.url, "--model-id", "a")
    assert (done.exit_code, [method for method, *_ in server.requests]) == (0, ["PUT"])
    assert [found["rule"] for found in json.loads(done.stdout)["diagnostics"]] == ["publish-unconfirmed"]


def tasks(names, hep):
    return " ".join(f"action {name} {{ @Direct {{ hep = {hep}; }} }}" for name in names)


def stored(port):
    query = """PREFIX trace: <urn:mbse-hra:rdf:trace#>
        SELECT DISTINCT ?g ?v { GRAPH ?g { [] a trace:Result ; trace:value ?v } } ORDER BY ?v"""
    return [(row["g"], float(row["v"])) for row in select(port, query)]


@pytest.fixture
def cameo(sysml, tmp_path):
    """Writes plant.mdzip, with a project id, in a folder of that name."""

    def write(project, names, hep):
        (text,) = mbse_hra.convert(sysml(tasks(names, hep)), "cameo", tmp_path / project / "a.mdxml").files
        with zipfile.ZipFile(path := text.with_name("plant.mdzip"), "w") as archive:
            archive.write(text, "com.nomagic.magicdraw.uml_model.model")
            archive.writestr(f"PROJECT-{project}", "")
        return path

    return write


@pytest.fixture
def send(cli, oxigraph):
    def run(model, *flags):
        endpoint = f"http://127.0.0.1:{oxigraph}/store"
        return json.loads(cli("publish", model, "--endpoint", endpoint, "--format", "json", *flags).stdout)

    return run


def test_two_cameo_projects_of_one_name_keep_a_graph_each(cameo, send, oxigraph):
    first, second, again = (
        send(cameo(project, "ab", hep))["graph"] for project, hep in (("a", 0.5), ("b", 0.25), ("a", 0.125))
    )
    assert first == again != second
    assert stored(oxigraph) == [(first, 0.125), (second, 0.25)]


def test_a_graph_that_the_first_release_published_stays_its_projects(cameo, send, oxigraph):
    # That release sent what `to_rdf` gives, under its IRI.
    old = str(mbse_hra.to_rdf(cameo("a", "abc", 0.5)).identifier)
    assert send(cameo("a", "abc", 0.5), "--model-id", old.rpartition(":")[2])["graph"] == old
    other = send(cameo("other", "xyz", 0.25))["graph"]
    assert send(cameo("a", "abd", 0.125))["graph"] == old
    copy = send(cameo("copy", "abd", 0.75))["graph"]
    assert stored(oxigraph) == [(old, 0.125), (other, 0.25), (copy, 0.75)]


def test_a_model_with_no_project_id_replaces_its_own_graph_and_no_other(sysml, send, oxigraph):
    graph = send(sysml(tasks("ab", 0.5)))["graph"]
    assert graph == str(mbse_hra.to_rdf(sysml(tasks("ab", 0.5))).identifier)
    assert send(sysml(tasks("acde", 0.25)))["diagnostics"] == []
    (refusal,) = send(sysml(tasks("axyz", 0.125)))["diagnostics"]
    assert (refusal["severity"], "--model-id" in refusal["message"]) == ("error", True)
    assert stored(oxigraph) == [(graph, 0.25)]


def test_a_store_that_cannot_be_read_still_takes_the_graphs_with_a_warning(cli, cameo, listen):
    server = listen(lambda handler: handler.answer(201 if handler.command == "PUT" else 403))
    done = [cli("publish", cameo(project, "a", 0.5), "--endpoint", server.url) for project in "ab"]
    assert all(run.exit_code == 0 and "warning[publish-unconfirmed]" in run.stderr for run in done)
    assert len({path for method, path, *_ in server.requests if method == "PUT"}) == 2


def test_there_is_no_default_endpoint(cli, plant):
    done = cli("publish", plant)
    assert done.exit_code == 2 and "--endpoint" in done.stderr
