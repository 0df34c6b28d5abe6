"""How a rule is compressed. Its edges' ids recur far apart, which LZMA finds and zlib misses."""

import lzma

from optrule.v1.rule_pb2 import Rule

# The preset's own dictionary would take 100 MB to compress with.
_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 19}]


def pack_rule(rule: Rule) -> bytes:
    return lzma.compress(rule.SerializeToString(), filters=_FILTERS)


def unpack_rule(packed: bytes) -> Rule:
    return Rule.FromString(lzma.decompress(packed))
