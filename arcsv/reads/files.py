"""What opening any input needs: its identity, a first look, and a list of what is wrong."""

import stat
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ParamSpec, TypeVar

from arcsv.errors import ArcsvError, remedy_for

P = ParamSpec("P")
T = TypeVar("T")

Stamp = tuple[int, int, int, int]


class Problems(list[str]):
    def attempt(self, action: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """The action's result, or None once its complaint is noted."""
        try:
            return action(*args, **kwargs)
        except ArcsvError as error:
            whole, *listed = str(error).split("\n- ")  # as raise_if_any lists several
            self.extend(problem for problem in listed or [whole] if problem not in self)
            return None


def stamp(path: Path) -> Stamp:
    """Equal for all names of one file, until it changes. Keys what is worked out only once."""
    status = path.stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def first_bytes(path: Path, count: int) -> bytes:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise ArcsvError(
                f"{path} is a folder or a pipe, and cannot be read by position. Give a file."
            )
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        remote = str(path).startswith(("http:/", "https:/", "ftp:/", "s3:/", "gs:/"))
        remedy = "Download it: arcsv never uses the network." if remote else remedy_for(error)
        raise ArcsvError(f"cannot read {path}: {error.strerror}. {remedy}") from error


def spread(items: Sequence[T], count: int) -> list[T]:
    """At most `count` of the items, evenly spaced, the first and the last among them."""
    if len(items) <= count:
        return list(items)
    return [items[number * (len(items) - 1) // (count - 1)] for number in range(count)]
