"""How the CPU time of `arcsv merge` grows with the number of call sets.

    python benchmarks/merge_scaling.py [--samples 100 1000] [--calls 200]

The call sets are constructed, not called from reads. Nine calls in ten are of common variants and
the rest are private, so the number of loci grows with the cohort as a real one's does. A third of
the calls have imprecise ends, which makes each of them a spelling that no other sample has.
"""

import argparse
import random
import tempfile
import time
from pathlib import Path

from arcsv.cli.main import main as arcsv
from arcsv.formats.table.files import read_table, write_table
from arcsv.genome.blocks import parse_blocks
from arcsv.genome.call import Call, CallSet, Genotype
from arcsv.genome.scales import FLANK
from arcsv.genome.variant import Variant

STRUCTURES = {"AC": "ABC", "ABBC": "ABC", "AB'C": "ABC", "ABCB'D": "ABCD", "AC'E": "ABCDE"}
SPACING = 20_000  # between planted variants, so that each is a locus of its own
PRIVATE_SHARE = 0.1
IMPRECISE_SHARE = 1 / 3
DOUBT = 60  # of an imprecise end


def planted(number: int, doubt: int, rng: random.Random) -> Variant:
    """The variant of this number, with ends that are off by up to `doubt`."""
    truth = random.Random(number)
    path = truth.choice(list(STRUCTURES))
    reference, size = STRUCTURES[path], truth.randint(400, 3000)
    cuts = [
        (number + 1) * SPACING + block * size + rng.randint(-doubt, doubt)
        for block in range(len(reference) - 1)
    ]
    bounds = [cuts[0] - FLANK, *cuts, cuts[-1] + FLANK]
    return parse_blocks("chr1", bounds, reference, path, widths=[2 * doubt] * len(bounds))


def observed(number: int, rng: random.Random) -> Call:
    """The planted variant of this number, as one sample's caller saw it."""
    variant = planted(number, DOUBT if rng.random() < IMPRECISE_SHARE else 0, rng)
    return Call(f"call{number}", variant, Genotype(1), quality=rng.randint(20, 999))


def write_cohort(folder: Path, samples: int, calls: int) -> list[tuple[Path, list[int]]]:
    """Each sample's table, with the numbers of the variants in it."""
    rng, private = random.Random(0), int(PRIVATE_SHARE * calls)
    common = range(3 * calls)
    cohort = []
    for index in range(samples):
        first_private = len(common) + index * private
        numbers = [
            *rng.sample(common, calls - private),
            *range(first_private, first_private + private),
        ]
        table = folder / f"sample{index}.tab"
        write_table(table, CallSet(table.stem, {}, tuple(observed(n, rng) for n in numbers)))
        cohort.append((table, numbers))
    return cohort


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--calls", type=int, default=200, help="in each sample")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        cohort = write_cohort(Path(folder), max(options.samples), options.calls)
        output = Path(folder) / "loci.tab"
        arcsv(["merge", str(cohort[0][0]), "-o", str(output)])  # so that imports are not timed
        seconds = []
        print("samples\tplanted\tloci\tcpu_seconds\tratio")
        for count in options.samples:
            start = time.process_time()
            if arcsv(["merge", *(str(table) for table, _ in cohort[:count]), "-o", str(output)]):
                raise SystemExit(1)
            seconds.append(time.process_time() - start)
            planted = len({number for _, numbers in cohort[:count] for number in numbers})
            loci = len(read_table(output).calls)
            print(f"{count}\t{planted}\t{loci}\t{seconds[-1]:.1f}\t{seconds[-1] / seconds[0]:.1f}")


if __name__ == "__main__":
    main()
