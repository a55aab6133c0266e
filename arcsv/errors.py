"""The one error that users are meant to see."""

from collections.abc import Sequence


class ArcsvError(Exception):
    """Bad input or a failed environment. The message gives the cause and the remedy."""


def raise_if_any(problems: Sequence[str]) -> None:
    """Report every problem at once, so that users need not find them one run at a time."""
    if len(problems) == 1:
        raise ArcsvError(problems[0])
    if problems:
        raise ArcsvError(f"{len(problems)} problems:" + "".join(f"\n- {p}" for p in problems))
