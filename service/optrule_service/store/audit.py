"""The audit trail: a line in the log for each change to the store, once it is committed."""

import logging

log = logging.getLogger("optrule.audit")


def record(change: str, caller: str, **subject: object) -> None:
    log.info(change, extra={"fields": {**subject, "caller": caller}})
