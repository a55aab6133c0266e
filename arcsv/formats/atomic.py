"""Files that appear under their final name only when they are complete."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from arcsv.errors import ArcsvError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A name to write to, with the same suffix, that becomes `path` if nothing is raised."""
    if path.is_dir():
        raise ArcsvError(f"{path} is a folder. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise ArcsvError(f"cannot write {path}: there is no folder {path.parent}. Make it first.")
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        yield path
        return
    target = path.resolve()  # so that a link keeps pointing at the new content
    partial = target.with_name(f".partial-{os.getpid()}-{target.name}")
    try:
        yield partial
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)) and error.strerror:
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """A UTF-8 text file that becomes `path` if nothing is raised."""
    with atomic_path(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        yield file
