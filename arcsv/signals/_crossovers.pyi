from arcsv.reads.arrays import Codes, Ints

def crossovers(
    bases: Codes, qualities: Codes, lengths: Ints, text: Codes, least: int
) -> list[int]: ...
