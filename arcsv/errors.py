"""The one error that users are meant to see."""

import errno
from collections.abc import Sequence


class ArcsvError(Exception):
    """Bad input or a failed environment. The message gives the cause and the remedy."""


def remedy_for(error: OSError) -> str:
    """What to do about a file that the system would not read or write."""
    if error.errno in (errno.EMFILE, errno.ENFILE):
        return "Raise the limit with `ulimit -n`, or use fewer workers."
    if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.EISDIR):
        return "Check the path."
    return "Check the path, its permissions and the free space."


def raise_if_any(problems: Sequence[str]) -> None:
    """Report every problem at once, so that users need not find them one run at a time."""
    if len(problems) == 1:
        raise ArcsvError(problems[0])
    if problems:
        raise ArcsvError(f"{len(problems)} problems:" + "".join(f"\n- {p}" for p in problems))
