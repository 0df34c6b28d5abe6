"""Which options can be combined."""

from optrule import InvalidInput, Options


def check_options(options: Options) -> None:
    if options.max_terms is not None and options.splits != "linear":
        raise InvalidInput("max_terms works only with linear splits", "options.max_terms")
