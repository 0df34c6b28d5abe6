"""Where a command finds the service: on a server, or embedded in the command itself."""

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import optrule
from optrule_service.cli.flags import UsageError

if TYPE_CHECKING:
    from optrule import Client


def _flag(name: str, text: str, metavar: str | None = None) -> Any:
    variable = f"OPTRULE_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, help=text, metavar=metavar)


@dataclass(frozen=True)
class Connection:
    server: Annotated[
        str | None,
        _flag("server", "A server. Without one, the service runs embedded.", "HOST:PORT"),
    ] = None
    store: Annotated[
        str | None, _flag("store", "The embedded service's SQLite file or database URL.", "STORE")
    ] = None
    token: Annotated[str | None, _flag("token", "The server's bearer token.", "TOKEN")] = None
    tls: Annotated[bool, _flag("tls", "Use TLS, and trust the public roots.")] = False
    tls_ca: Annotated[Path | None, _flag("tls-ca", "Use TLS, and trust this CA.", "PEM")] = None
    client_cert: Annotated[
        Path | None, _flag("client-cert", "Your certificate, for mutual TLS.", "PEM")
    ] = None
    client_key: Annotated[Path | None, _flag("client-key", "Its private key.", "PEM")] = None

    @property
    def address(self) -> str | None:
        """The server to call. A typed --store wins over a server from the environment."""
        if not self.server or self.store in (None, os.environ.get("OPTRULE_STORE")):
            return self.server
        if self.server != os.environ.get("OPTRULE_SERVER"):
            raise UsageError("give --server or --store, not both: a server has its own store")
        return None

    def open(self, *, warm: bool = False) -> AbstractContextManager["Client"]:
        """A client. With `warm`, an embedded service loads the engine while files are read."""
        if not self.address:
            from optrule_service.rpc.embedded import embedded

            return embedded(self.store, warm=warm)
        files = {"ca": self.tls_ca, "cert": self.client_cert, "key": self.client_key}
        tls = optrule.Tls(**files) if any(files.values()) else self.tls
        return optrule.Client(self.address, token=self.token, tls=tls, light=True)
