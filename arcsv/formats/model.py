"""A learned filter as JSON. Reading one runs no code, and checks every node."""

import json
import sys
from pathlib import Path
from typing import Any

from arcsv.errors import ArcsvError
from arcsv.formats.atomic import atomic_write
from arcsv.formats.text import read_lines
from arcsv.genome.forest import LEAF, Features, Forest, Tree

FORMAT = "arcsv-forest"
VERSION = 1


def write_model(path: Path, forest: Forest) -> None:
    head = {"format": FORMAT, "version": VERSION, "features": forest.features}
    trees = (json.dumps(tree._asdict(), separators=(",", ":")) for tree in forest.trees)
    with atomic_write(path) as file:  # a tree to a line, so that the file can be looked at
        file.write(json.dumps(head).removesuffix("}") + ', "trees": [\n')
        file.write(",\n".join(trees) + "\n]}\n")


def read_model(path: Path) -> Forest:
    remedy = "Give a file that `arcsv train` wrote, or train again."
    if path.is_file() and not _starts_like_text(path):
        raise ArcsvError(f"{path} is not a model: it is not JSON. {remedy}")
    try:
        model = json.loads("\n".join(line for _, line in read_lines(path)))
    except (ValueError, RecursionError) as error:
        raise ArcsvError(f"{path} is truncated, or is not JSON ({error}). {remedy}") from error
    if not isinstance(model, dict) or model.get("format") != FORMAT:
        raise ArcsvError(f"{path} is JSON, but not an arcsv model. {remedy}")
    version = model.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ArcsvError(f"{path} has model version {version}, from a newer arcsv. Upgrade arcsv.")
    try:
        return _forest(model)
    except ValueError as error:
        raise ArcsvError(f"{path} is a damaged model: {error}. {remedy}") from error


def _starts_like_text(path: Path) -> bool:
    """A pickle deserves better advice than to save it as UTF-8."""
    with path.open("rb") as file:
        return file.read(1) != b"\x80"


def _forest(model: dict[str, Any]) -> Forest:
    features, trees = model.get("features"), model.get("trees")
    if model.get("version") != VERSION:
        raise ValueError("it has no valid version")
    if not isinstance(features, list) or not isinstance(trees, list) or not trees:
        raise ValueError("it lacks its features or its trees")
    if unknown := [name for name in features if name not in Features._fields]:
        raise ValueError(f"this arcsv knows no feature {str(unknown[0])[:40]}")
    return Forest(tuple(features), tuple(_tree(tree, len(features)) for tree in trees))


def _tree(stored: object, features: int) -> Tree:
    columns: list[Any] = [stored.get(f) if isinstance(stored, dict) else None for f in Tree._fields]
    if not all(isinstance(c, list) and c and len(c) == len(columns[0]) for c in columns):
        raise ValueError(f"a tree needs the lists {', '.join(Tree._fields)}, of one length")
    count = len(columns[0])
    for node, (feature, value, *children) in enumerate(zip(*columns, strict=True)):
        if {*map(type, (feature, *children))} != {int} or type(value) not in (int, float):
            raise ValueError("a node holds something other than numbers")
        if feature == LEAF:
            sound = 0 <= value <= 1 and children == [LEAF, LEAF]
        else:  # children that come later rule out a loop
            sound = 0 <= feature < features and all(node < child < count for child in children)
        if not sound or not abs(value) <= sys.float_info.max:
            raise ValueError(f"node {node} of a tree has a number that is out of range")
    tree = Tree(*map(tuple, columns))
    return tree._replace(value=tuple(map(float, tree.value)))
