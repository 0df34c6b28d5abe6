"""Who may call what, and what a server must have to listen beyond loopback."""

import hashlib
import hmac
import ipaddress
from collections.abc import Sequence

from optrule import InvalidInput, PermissionDenied, Unauthenticated
from optrule.util.checks import quoted
from optrule_service.rpc.callers import Call
from optrule_service.rpc.settings import OFF, Settings


class Tokens:
    """Bearer tokens. Digests are compared, so the time taken tells nothing, not even a length."""

    def __init__(self, settings: Settings) -> None:
        self._read = _named(settings.read_tokens, settings.read_token_names, "read")
        self._write = _named(settings.write_tokens, settings.write_token_names, "write")

    def __bool__(self) -> bool:
        return bool(self._read or self._write)

    def check(self, call: Call, *, writes: bool) -> str:
        """The name of the call's token, if that allows the call."""
        scheme, _, token = call.authorization().partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            raise Unauthenticated("this server needs a bearer token")
        given = _digest(token)
        readers = [name for known, name in self._read if hmac.compare_digest(given, known)]
        writers = [name for known, name in self._write if hmac.compare_digest(given, known)]
        if not readers and not writers:
            raise Unauthenticated("the token is wrong")
        if writes and not writers:
            raise PermissionDenied("the token is read-only")
        return (writers or readers)[0]

    def caller(self, call: Call) -> str:
        """Who calls, for the audit trail: the token's name and the certificate's subject."""
        names = [self.check(call, writes=False)] if self else []
        return ", ".join([*names, *call.subjects()]) or "anonymous"


def _named(tokens: Sequence[str], names: Sequence[str], kind: str) -> list[tuple[bytes, str]]:
    if names and len(names) != len(tokens):
        raise InvalidInput(
            f"give one --{kind}-token-name for each --{kind}-token, not {len(names)} for "
            f"{len(tokens)}",
            "token",
        )
    names = names or [f"{kind}-token-{number + 1}" for number in range(len(tokens))]
    return list(zip(map(_digest, tokens), names, strict=True))


def check_exposure(settings: Settings) -> None:
    tokens = [*settings.read_tokens, *settings.write_tokens]
    if not all(token.strip() and token.isascii() and token.isprintable() for token in tokens):
        raise InvalidInput("a token must be printable ASCII text, and not empty", "token")
    guarded = settings.tls_cert and (tokens or settings.tls_client_ca)
    if settings.http_hosts and settings.http_listen == OFF:
        raise InvalidInput("--http-host needs --http-listen", "http_hosts")
    for address in (settings.listen, *({settings.http_listen} - {OFF})):
        if not (is_loopback(split_address(address)[0]) or guarded or settings.allow_insecure):
            raise InvalidInput(
                f"listening on {address} needs TLS, with tokens or client certificates; "
                "to do without, pass --allow-insecure",
                "listen",
            )


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65_535:
        raise InvalidInput(f"an address is HOST:PORT, not {quoted(address)}", "listen")
    return host, int(port)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.strip().encode(errors="replace")).digest()
