"""The finished shards of a run, on disk."""

import hashlib
import logging
import re
from pathlib import Path
from typing import Any

from arcsv.execution.packing import unpack_values
from arcsv.formats.atomic import atomic_path

# Raised whenever a shard's values change their meaning, as the keys of read names may. It is part
# of the seal, so that no run mixes two kinds.
SHARD_FORMAT = 5

_NAME = re.compile(r"(\d+)-(\d+)-(\d+)\.shard")
_SEAL_BYTES = hashlib.sha256().digest_size

_log = logging.getLogger(__name__)


def holds_shards(folder: Path) -> bool:
    return any(folder.glob("*.shard"))


class ShardStore:
    """A shard is known by its round and its items' places, so any size of shard can be taken up.

    A round is one stage over one list of items. The same run always goes through the same rounds.
    """

    def __init__(self, folder: Path, run: str) -> None:
        self.folder, self._run = folder.absolute(), run
        self._round, self._items = 0, 0
        self._found: dict[int, list[tuple[range, Path]]] = {}
        for path in sorted(folder.iterdir()):
            if named := _NAME.fullmatch(path.name):
                round_, start, stop = map(int, named.groups())
                self._found.setdefault(round_, []).append((range(start, stop), path))

    def begin_round(self, items: int) -> dict[int, Any]:
        """The results that the next round has already, by the place of their item."""
        self._round, self._items = self._round + 1, items
        results: dict[int, Any] = {}
        damaged = []
        for places, path in self._found.pop(self._round, []):
            try:
                results.update(list(zip(places, self._read(path), strict=True)))
            except (OSError, ValueError):
                damaged.append(path)
                path.unlink()
        if damaged:
            _log.warning(
                "%d damaged or outdated shards, such as %s, are computed again",
                len(damaged),
                damaged[0],
            )
        return results

    def keep(self, places: range, packed: bytes) -> None:
        """There is no wait for the disk: what a power cut leaves of a shard breaks its seal."""
        path = self.folder / f"{self._round}-{places.start}-{places.stop}.shard"
        with atomic_path(path) as partial:
            partial.write_bytes(self._seal(path, packed) + packed)

    def _read(self, path: Path) -> list[Any]:
        content = path.read_bytes()
        seal, packed = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(path, packed):
            raise ValueError("the shard is damaged, or belongs elsewhere")
        return unpack_values(packed)

    def _seal(self, path: Path, packed: bytes) -> bytes:
        place = f"{SHARD_FORMAT} {self._run} {path.name} {self._items} "
        return hashlib.sha256(place.encode() + packed).digest()
