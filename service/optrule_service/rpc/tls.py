"""A server's TLS files, which it can read again while it runs."""

import logging
import ssl
from typing import Any

import grpc

from optrule import FailedPrecondition, InvalidInput, OptruleError
from optrule.client.channel import read_pem
from optrule_service.rpc.settings import OFF, Settings

log = logging.getLogger("optrule")


class TlsFiles:
    """New connections get the files as they were last read. Open ones are left alone.

    Attributes:
        credentials: None for a server without TLS.
        context: The same for the HTTP port.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._unused: list[grpc.ServerCertificateConfiguration] = []
        self.credentials: grpc.ServerCredentials | None = None
        self.context: ssl.SSLContext | None = None
        self._newest_context: ssl.SSLContext | None = None
        if settings.tls_key or settings.tls_cert or settings.tls_client_ca:
            self.credentials = grpc.dynamic_ssl_server_credentials(
                self._read(), self._news, require_client_authentication=bool(settings.tls_client_ca)
            )
            self.context = self._newest_context

    def reload(self) -> None:
        if not self.credentials:
            log.info("there are no TLS files to reload")
            return
        try:
            self._unused[:] = [self._read()]
        except OptruleError as error:
            log.error("the TLS files were not reloaded, and the earlier ones stay: %s", error)
        else:
            log.info("reloaded the TLS files")

    def _news(self) -> Any:
        """gRPC asks this for each new connection. None keeps the files that it has."""
        try:
            return self._unused.pop()
        except IndexError:
            return None

    def _switch(self, connection: Any, _: str | None, __: Any) -> None:
        """OpenSSL calls this for each new connection to the HTTP port."""
        connection.context = self._newest_context

    def _http_context(self) -> ssl.SSLContext:
        files = self._settings
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(str(files.tls_cert), files.tls_key, password="")
        except OSError as error:
            message = f"the HTTP port cannot use {files.tls_cert} ({error.strerror})"
            raise FailedPrecondition(message, "tls") from None
        if files.tls_client_ca:
            context.load_verify_locations(files.tls_client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
        # A resumed session would skip the check against a CA that has been replaced since.
        context.options |= ssl.OP_NO_TICKET
        context.num_tickets = 0
        context.sni_callback = self._switch
        return context

    def _read(self) -> grpc.ServerCertificateConfiguration:
        files = self._settings
        key, cert, client_ca = map(read_pem, (files.tls_key, files.tls_cert, files.tls_client_ca))
        if not (key and cert and files.tls_cert):
            raise InvalidInput("TLS needs both --tls-cert and --tls-key", "tls")
        # gRPC would find a fault only at the next handshake. Which keys are strong enough is left
        # to it, and the empty password keeps OpenSSL from asking for one.
        trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        trial.set_ciphers("DEFAULT:@SECLEVEL=0")
        try:
            trial.load_cert_chain(files.tls_cert, files.tls_key, password="")
        except OSError as error:
            raise FailedPrecondition(
                f"cannot use {files.tls_cert} with {files.tls_key} ({error.strerror}); "
                "do --tls-cert and --tls-key belong together?",
                "tls",
            ) from None
        try:
            if client_ca:
                trial.load_verify_locations(files.tls_client_ca)
        except OSError:
            raise InvalidInput(f"{files.tls_client_ca} holds no certificate", "tls") from None
        if files.http_listen != OFF:
            self._newest_context = self._http_context()
        return grpc.ssl_server_certificate_configuration([(key, cert)], client_ca)
