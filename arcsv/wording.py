"""Wording that messages share."""


def counted(count: int, one: str, several: str = "") -> str:
    """Such as `1 locus` and `2,000 loci`. The plural is `one` with an s, unless it is given."""
    return f"{count:,} {one if count == 1 else several or one + 's'}"
