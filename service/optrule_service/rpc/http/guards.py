"""What a request must get past: web pages from elsewhere, and bodies that are too large or slow."""

import asyncio
import ipaddress
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from aiohttp import web

from optrule import DeadlineExceeded, InvalidInput, LimitExceeded, PermissionDenied
from optrule.util.checks import quoted
from optrule_service.rpc.auth import is_loopback, split_address
from optrule_service.rpc.bulk import WAITING_REQUEST_BYTES
from optrule_service.rpc.settings import Settings

#: A body has this long, and a further second for so many bytes of it that have come.
BODY_SECONDS = 3.0
BYTES_A_SECOND = 32 << 10
# A body up to this size is read even when large ones have taken all the room.
_SMALL_BYTES = 64 << 10


class Origins:
    """Keeps a page in the user's browser from calling a server that only the user can reach.

    Such a page must say where it is from, in `Origin`. Or it has its own host name resolve to our
    address, which then shows in `Host`. Tokens or TLS defeat that too, so a server that has them
    and listens beyond loopback takes any name, unless --http-host names some.
    """

    def __init__(self, settings: Settings) -> None:
        host = split_address(settings.http_listen)[0]
        is_guarded = settings.tls_cert or settings.read_tokens or settings.write_tokens
        self._takes_any = bool(is_guarded and not is_loopback(host) and not settings.http_hosts)
        self._names = {"localhost", *(_name_in(one) for one in (host, *settings.http_hosts))}

    def check(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        name = _name_in(host)
        if not (self._takes_any or name in self._names or _is_address(name)):
            raise PermissionDenied(
                f"this server is not known as {quoted(name)}; if it should be, give --http-host"
            )
        origin = request.headers.get("Origin")
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            raise PermissionDenied(f"a page from {quoted(origin)} may not call this server")


@lru_cache(maxsize=64)
def _name_in(host: str) -> str:
    """A host without its port."""
    name, colon, port = host.lower().rpartition(":")
    return (name if colon and port.isdecimal() else host.lower()).strip("[]")


@lru_cache(maxsize=64)
def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class Bodies:
    """Reads the bodies of requests, within a bound on their memory. Only the event loop uses it."""

    def __init__(self, settings: Settings) -> None:
        self._megabytes = settings.max_message_mb
        self._most_bytes = max(WAITING_REQUEST_BYTES, settings.max_message_mb << 20)
        self._held_bytes = 0

    @contextmanager
    def room(self) -> Iterator[list[bytes]]:
        """A list for the chunks of one body, which count against the bound until the block ends."""
        chunks: list[bytes] = []
        try:
            yield chunks
        finally:
            self._held_bytes -= sum(map(len, chunks))

    async def read(self, request: web.Request, chunks: list[bytes]) -> bytes:
        self._check_size(request.content_length or 0)
        started = asyncio.get_running_loop().time()
        size = 0
        while chunk := await _next_chunk(request, started + BODY_SECONDS + size / BYTES_A_SECOND):
            chunks.append(chunk)
            self._held_bytes += len(chunk)
            size += len(chunk)
            self._check_size(size)
            if size > _SMALL_BYTES and self._held_bytes > self._most_bytes:
                raise LimitExceeded("too many large requests are waiting; try again later")
        chunks[:] = [b"".join(chunks)]
        return chunks[0]

    def _check_size(self, size: int) -> None:
        if size > self._megabytes << 20:
            raise LimitExceeded(
                f"the request is larger than {self._megabytes} MB, the server's --max-message-mb"
            )


async def _next_chunk(request: web.Request, deadline: float) -> bytes:
    """Empty at the end of the body. A compressed body comes unpacked."""
    try:
        if request.content.is_eof():
            return request.content.read_nowait()
        # However much has come, the sender may not pause for long.
        pause_end = asyncio.get_running_loop().time() + 5 * BODY_SECONDS
        async with asyncio.timeout_at(min(deadline, pause_end)):
            return await request.content.readany()
    except TimeoutError:
        raise DeadlineExceeded(
            f"the request's body comes too slowly; it has {BODY_SECONDS:g} s, and one more for "
            f"each {BYTES_A_SECOND >> 10} kB"
        ) from None
    except web.RequestPayloadError as error:
        raise InvalidInput(
            f"the request's body is broken: {' '.join(str(error).split())}"
        ) from None
