"""The calls that move aliases."""

import logging

from optrule.client.base import BaseCalls
from optrule.client.messages import RuleRef, reference
from optrule.model.resources import Alias, AliasChange
from optrule.proto import wire
from optrule.util.checks import check_whole
from optrule.v1 import catalog_pb2

_log = logging.getLogger("optrule")


class AliasCalls(BaseCalls):
    async def set_alias(
        self, rule: RuleRef, alias: str, *, expected_version: int | None = None
    ) -> Alias:
        """Point an alias to a version: `set_alias("commute@3", "live")` makes `commute@live`.

        A move to a rule for another trip is logged as a warning.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            alias: A letter, then up to 62 letters, digits, "-" or "_".
            expected_version: Move it only if it points to this version now; 0 for only if it
                does not exist.

        Returns:
            The alias.

        Raises:
            NotFound: There is no such rule, version or alias.
            FailedPrecondition: The alias does not have the expected version.
        """
        request = catalog_pb2.SetAliasRequest(
            rule=reference(rule), alias=alias, expected_version=_checked(expected_version)
        )
        return _moved(await self._call("SetAlias", request))

    async def roll_back_alias(
        self, name: str, alias: str, *, expected_version: int | None = None
    ) -> Alias:
        """Undo an alias's last move. A second rollback undoes the move before that.

        Args:
            name: The rule's name.
            alias: The alias.
            expected_version: Move it only if it points to this version now.

        Returns:
            The alias.

        Raises:
            NotFound: There is no such alias, or its earlier version has been deleted.
            FailedPrecondition: It has no earlier version, or not the expected one.
        """
        request = catalog_pb2.RollBackAliasRequest(
            name=name, alias=alias, expected_version=_checked(expected_version)
        )
        return _moved(await self._call("RollBackAlias", request))

    async def list_alias_changes(self, name: str, alias: str) -> list[AliasChange]:
        """List the moves of an alias.

        Args:
            name: The rule's name.
            alias: The alias, which may have been deleted.

        Returns:
            Its moves, oldest first.

        Raises:
            NotFound: There has never been such an alias.
        """
        request = catalog_pb2.ListAliasChangesRequest(name=name, alias=alias)
        return list(map(wire.decode, await self._list("ListAliasChanges", request, "changes")))

    async def delete_alias(self, name: str, alias: str) -> None:
        """Delete an alias. Its version and its history stay.

        Args:
            name: The rule's name.
            alias: The alias.

        Raises:
            NotFound: There is no such alias.
        """
        await self._call("DeleteAlias", catalog_pb2.DeleteAliasRequest(name=name, alias=alias))


def _checked(version: int | None) -> int | None:
    if version is not None:
        check_whole(version, "expected_version", 0, 2**31 - 1)
    return version


def _moved(message: catalog_pb2.Alias) -> Alias:
    if message.warning:
        _log.warning("%s", message.warning)
    return wire.decode(message)
