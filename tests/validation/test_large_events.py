from toy_calls import LARGE, call_of, spread
from toy_genome import left, right
from validation.world import event

from arcsv.calls.forest import features_of
from arcsv.genome.call import Call
from arcsv.genome.sequence import reverse_complement
from arcsv.validation.checking import claimed_variant

REGIONS = [("chr4", 7000, 9000), ("chr5", 1000, 4000)]
HOST = [right(7000, "chr4"), left(8000, "chr4"), right(2000, "chr5"), left(3000, "chr5")]
HOST += [right(8000, "chr4"), left(9000, "chr4")]
FIRST, LAST = right(1000, "chr5"), left(4000, "chr5")
COPIED = spread(HOST, [FIRST, LAST], regions=REGIONS)
MOVED = spread(HOST, [FIRST, left(2000, "chr5"), right(3000, "chr5"), LAST], regions=REGIONS)


def test_a_copy_is_told_from_a_move_by_its_source(world):
    host = world.bases[:8000] + world.other[2000:3000] + world.bases[8000:]
    truth = world.fasta("copy.fa", host=host, source=world.other)
    assert world.statuses(truth, COPIED, MOVED) == ["validated", "refuted"]
    truth = world.fasta("move.fa", host=host, source=world.other[:2000] + world.other[3000:])
    assert world.statuses(truth, MOVED) == ["validated"]


def test_every_walk_of_an_exchange_is_checked(world):
    exchange = spread(
        [*HOST[:2], left(2000, "chr5"), FIRST],
        [LAST, right(3000, "chr5"), *HOST[-2:]],
        regions=REGIONS,
    )
    one = world.bases[:8000] + reverse_complement(world.other[:2000])
    other = reverse_complement(world.other[3000:]) + world.bases[8000:]
    truth = world.fasta("both.fa", one=one, other=other)
    assert world.statuses(truth, exchange) == ["validated"]
    half = world.fasta("half.fa", one=one, plain=world.bases, rest=world.other)
    assert world.statuses(half, exchange) != ["validated"]
    plots = world.folder / "plots"
    assert world.validate(world.table(x=exchange), truth, "--dotplots", plots) == 0
    assert (plots / "x.png").exists()


def test_an_amplification_is_held_only_to_its_junction(world):
    call = Call("a", event("ABBC", 2000), copy_numbers=(2, 7, 2))
    truth = world.assembly(world.donor(event("ABBBBBBC", 2000)))
    assert world.statuses(truth, claimed_variant(call)) == ["validated"]


def test_ends_that_only_depth_places_are_not_refuted(world):
    vague = event("AC", 12_000, widths=[0, 14_000, 14_000, 0])
    assert world.statuses(world.assembly(world.bases), vague) == ["no_coverage"]


def test_the_learned_filter_measures_every_shape():
    found = [features_of(call_of(name)).junctions for name in LARGE]
    assert found == [2, 3, 2, 1, 50, 1]
