"""Who may call the HTTP port, and what it does with hostile requests."""

import gzip
import http.client
import signal
import socket
import ssl
from contextlib import ExitStack, suppress

import grpc
import pytest
import trustme

import optrule as o
from optrule_service.rpc.auth import check_exposure
from optrule_service.rpc.http import guards
from optrule_service.rpc.http import server as http_server
from optrule_service.rpc.settings import Settings
from tests.rpc.methods import METHODS, outcome
from tests.rpc.over_http import LOOPBACK, post, request
from tests.rpc.test_safety import TOKENS
from tests.servers import ServerProcess, eventually
from tests.town import RULE

HEAD = "POST /optrule.v1.RuleService/Route HTTP/1.1\r\nHost: localhost\r\n"
HEAD += "Content-Type: application/json\r\n"
STATUSES = {
    "OK": 200,
    "INVALID_ARGUMENT": 400,
    "UNAUTHENTICATED": 401,
    "PERMISSION_DENIED": 403,
    "NOT_FOUND": 404,
}


def test_every_method_is_refused_as_over_grpc(serve):
    server = serve(**LOOPBACK, **TOKENS)
    seen = set()
    with grpc.insecure_channel(server.address) as channel:
        for method in (method for method in METHODS.values() if not method.client_streaming):
            path = f"/{method.containing_service.full_name}/{method.name}"
            for token in (None, "write", "second reader", "writer"):
                code, message = outcome(channel, method, token=token)
                answer = post(server.http, path, {}, token)
                assert answer.status == STATUSES[code.name], (method.name, token)
                if answer.status != 200:
                    assert (answer.json["code"], answer.json["message"]) == (
                        code.name.lower(),
                        message,
                    )
                seen.add(code.name)
    assert seen == set(STATUSES)
    for path in ("/openapi.json", "/live/rule?rule=town", "/live/now?rule=town&feed=city"):
        for token in ("", "Bearer write", "Bearer caf\xe9"):
            assert request(server.http, "GET", path, headers={"Authorization": token}).status == 401
        reading = {"Authorization": "Bearer reader"}
        assert request(server.http, "GET", path, headers=reading).status in (200, 404)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Content_Type": "Application/JSON; charset=utf-8"}, 200),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, 200),
        ({"Host": "[::1]:8080"}, 200),
        ({"Host": "Dispatch.example", "Origin": "https://dispatch.example"}, 200),
        ({"Content_Type": "text/plain"}, 415),
        ({"Content_Type": "text/plain; application/json"}, 415),
        ({"Content_Type": "application/x-www-form-urlencoded"}, 415),
        ({"Content_Type": ""}, 415),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8080", "Origin": "http://localhost:3000"}, 403),
        ({"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, 403),
        ({"Host": "127.0.0.1.elsewhere.example:8080"}, 403),
    ],
)
def test_a_page_from_elsewhere_cannot_call(serve, headers, status):
    address = serve(**LOOPBACK, http_hosts=["dispatch.example"]).http
    answer = post(address, "PutReadings", {"feed": "city", "readings": {"a": 1}}, **headers)
    assert answer.status == status
    assert bool(post(address, "ListFeeds", {}).json) == (status == 200)
    assert not any(name.lower().startswith("access-control") for name in answer.headers)
    if status == 403:
        for path in ("/", "/live/now", "/openapi.json"):
            assert request(address, "GET", path, headers=headers).status == 403


def test_beyond_loopback_this_port_too_takes_tls_and_authentication_or_a_flag():
    with pytest.raises(o.InvalidInput, match=r"0\.0\.0\.0:1 needs TLS"):
        check_exposure(Settings(http_listen="0.0.0.0:1", **TOKENS))
    check_exposure(Settings(http_listen="0.0.0.0:1", allow_insecure=True))
    check_exposure(Settings(http_listen="0.0.0.0:1", tls_cert="cert", **TOKENS))
    with pytest.raises(o.InvalidInput, match="--http-host needs --http-listen"):
        check_exposure(Settings(http_hosts=["dispatch.example"]))


def test_mutual_tls_names_the_caller_as_grpc_does_and_follows_sighup(tmp_path, pems):
    def trusting(ca, user=None):
        context = ssl.create_default_context(cafile=pems[ca])
        if user:
            context.load_cert_chain(pems[user], pems[f"{user}_key"])
        return context

    def connects(tls):
        try:
            return post(server.http, "ListRules", {}, tls=tls).status == 200
        except (OSError, http.client.HTTPException):
            return False

    files = {"tls_cert": pems["server"], "tls_key": pems["server_key"]}
    (callers := tmp_path / "callers").write_bytes(pems["ca"].read_bytes())
    with ServerProcess(tmp_path / "store.db", **LOOPBACK, **files, tls_client_ca=callers) as server:
        mine = o.Tls(ca=pems["ca"], cert=pems["user"], key=pems["user_key"])
        with o.Client(server.address, tls=mine) as client:
            client.set_alias(client.put_rule(RULE), "live")
            post(
                server.http,
                "DeleteAlias",
                {"name": "town", "alias": "live"},
                tls=trusting("ca", "user"),
            )
            over_grpc, over_http = client.list_alias_changes("town", "live")
        assert over_grpc.caller == over_http.caller != "anonymous"
        assert not any(map(connects, [None, trusting("ca"), trusting("ca", "other")]))

        authority = trustme.CA()
        issued = authority.issue_cert("127.0.0.1")
        issued.cert_chain_pems[0].write_to_path(pems["server"])
        issued.private_key_pem.write_to_path(pems["server_key"])
        authority.cert_pem.write_to_path(pems["ca"])
        callers.write_bytes(pems["other_ca"].read_bytes())
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: server.logged("reloaded the TLS files"))
        assert connects(trusting("ca", "other"))
        assert not connects(trusting("ca", "user"))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"{", "not JSON"),
        (b"\xff\x00\xfe", "not JSON"),
        (b"[]", "must be a JSON object"),
        (b'{"rule": "a", "rule": "b"}', "'rule' twice"),
        (b'{"fed": "city"}', 'no field named "fed"'),
        (b'{"rule": 5, "closed": {"a": 1}}', "no RouteRequest"),
        (b'{"rule": "\\ud800"}', "no RouteRequest"),
        (b'{"readings": {"a": 1' + b"0" * 400 + b"}}", "no RouteRequest"),
        (b"[" * 1000, "nested too deep"),
        (b'{"readings":' + b'{"a":' * 200 + b"1" + b"}" * 201, "nested too deep"),
        (b"[" * 1_800_000, "nested too deep"),
        (b'{"rule": "' + b"a" * 200_000 + b'"}', "the limit is 100,000"),
    ],
    ids=range(12),
)
def test_a_body_that_is_no_request_is_refused_in_words(serve, body, message):
    answer = post(serve(**LOOPBACK).http, "Route", body)
    assert answer.error == (400, "invalid_argument")
    assert message in answer.json["message"]


def sent(stack, address, text):
    connection = stack.enter_context(socket.create_connection(address.split(":"), timeout=60))
    connection.sendall(text.encode())
    return connection


def answer_on(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response.status, response.read().decode()


def test_a_body_past_the_limit_is_refused_before_it_is_read_or_unpacked(serve):
    address = serve(**LOOPBACK, max_message_mb=2).http
    chunk = f"{1 << 20:x}\r\n{' ' * (1 << 20)}\r\n"
    with ExitStack() as stack:
        for rest in (
            "Content-Length: 10000000000\r\n\r\n",
            f"Transfer-Encoding: chunked\r\n\r\n{chunk * 3}",
        ):
            status, text = answer_on(sent(stack, address, HEAD + rest))
            assert (status, "--max-message-mb" in text) == (429, True)
    bomb = gzip.compress(b" " * (50 << 20))
    assert post(address, "Route", bomb, Content_Encoding="gzip").error == (
        429,
        "resource_exhausted",
    )
    assert post(address, "Route", b"not gzip", Content_Encoding="gzip").status == 400


def test_slow_senders_are_refused_and_keep_nobody_out(serve, monkeypatch):
    monkeypatch.setattr(guards, "BODY_SECONDS", 1.0)
    monkeypatch.setattr(http_server, "MOST_CONNECTIONS", 30)
    address = serve(**LOOPBACK).http
    with ExitStack() as stack:
        silent = [sent(stack, address, "POST / HT") for _ in range(60)]
        assert post(address, "ListRules", {}).status == 200
        slow = [sent(stack, address, f"{HEAD}Content-Length: 100\r\n\r\n{{") for _ in range(10)]
        assert post(address, "ListRules", {}).status == 200
        for status, text in map(answer_on, slow):
            assert (status, "comes too slowly" in text) == (504, True)
        silent[0].settimeout(10)
        with suppress(ConnectionResetError):
            assert silent[0].recv(1) == b""
