from arcsv.reads.arrays import Codes

SPACER: str

def best_chain(
    contig: Codes, text: Codes, home: int, local_start: int, local_end: int
) -> list[tuple[int, int, int, bool, int]]: ...
