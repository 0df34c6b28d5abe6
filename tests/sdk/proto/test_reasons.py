"""Programs tell errors apart by their reasons, whatever their words."""

import pickle

import pytest
from google.rpc import code_pb2, status_pb2

import optrule as o
from optrule import errors
from optrule.proto.status import from_status, to_status


def test_a_reason_survives_the_wire_and_a_process_border():
    error = o.LimitExceeded("any words", "scenarios", errors.ANSWER_TOO_LARGE, {"a": "b"})
    for copy in (from_status(to_status(error)), pickle.loads(pickle.dumps(error))):
        assert (type(copy), vars(copy)) == (o.LimitExceeded, vars(error))


@pytest.mark.parametrize(
    ("text", "reason", "metadata"),
    [
        (
            "the answer would take 5.0 MB, and the limit is 4 MB, the server's --max-answer-mb; "
            "send fewer rows at a time",
            errors.ANSWER_TOO_LARGE,
            {},
        ),
        (
            "the scenarios have no column for edge 'a'; give such edges a default cost "
            "(--default-cost)",
            errors.NEEDS_DEFAULT_COST,
            {},
        ),
        ("row 12: no route is open", errors.BAD_ROW, {"row": "12"}),
        ("there is no rule '--default-cost'", "", {}),
    ],
)
def test_the_words_of_a_released_server_give_the_same_reasons(text, reason, metadata):
    error = from_status(status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message=text))
    assert (error.reason, error.metadata) == (reason, metadata)
