"""Keeps the warnings of a run, so that its summary has what the terminal showed."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# These tell how the work went and not what it found. A resumed run must give the same files.
_OF_THE_MACHINE = "arcsv.execution."


class _Recorder(logging.Handler):
    def __init__(self, warnings: list[str], echo: bool) -> None:
        super().__init__(logging.WARNING)
        self._warnings, self._echo = warnings, echo
        self._thread = threading.get_ident()  # a script may have a run in each of its threads

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread != self._thread:
            return
        if self._echo and logging.lastResort:
            logging.lastResort.handle(record)
        message = record.getMessage()
        if message not in self._warnings and not record.name.startswith(_OF_THE_MACHINE):
            self._warnings.append(message)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that grows by each new warning of this thread."""
    log, warnings = logging.getLogger("arcsv"), list[str]()
    # Python prints warnings by itself only while there is no handler at all.
    unheard = all(isinstance(each, _Recorder) for each in (*log.handlers, *logging.root.handlers))
    log.addHandler(recorder := _Recorder(warnings, echo=unheard))
    try:
        yield warnings
    finally:
        log.removeHandler(recorder)
