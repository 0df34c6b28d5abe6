"""Plain HTTP requests to a test's own server."""

import http.client
import json
from contextlib import closing
from typing import NamedTuple

LOOPBACK = {"http_listen": "127.0.0.1:0"}


class Answer(NamedTuple):
    status: int
    headers: dict
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)

    @property
    def error(self):
        return self.status, self.json["code"]


def request(address, verb, path, body=None, headers=None, tls=None):
    kind = http.client.HTTPSConnection if tls else http.client.HTTPConnection
    with closing(kind(address, timeout=60, **({"context": tls} if tls else {}))) as connection:
        connection.request(verb, path, body, headers or {})
        response = connection.getresponse()
        return Answer(response.status, dict(response.headers), response.read())


def post(address, method, body, token=None, *, tls=None, **headers):
    """`method` is one of `RuleService`, or a whole path. `body` is bytes, or becomes JSON."""
    path = method if method.startswith("/") else f"/optrule.v1.RuleService/{method}"
    sent = {"Content-Type": "application/json"} | (
        {"Authorization": f"Bearer {token}"} if token else {}
    )
    sent |= {name.replace("_", "-"): value for name, value in headers.items()}
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return request(address, "POST", path, body, sent, tls)
