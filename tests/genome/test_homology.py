from hypothesis import assume, given, settings
from hypothesis import strategies as st
from toy_genome import ToyGenome, left, right

from arcsv.genome.homology import align_ends, normalize
from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.region import Region
from arcsv.genome.sequence import reverse_complement
from arcsv.genome.variant import Variant

# Two complementary letters give long homology on both strands; the Gs and Cs keep it inside.
GENOMES = st.text("AT", min_size=60, max_size=60).map(
    lambda bases: ToyGenome({"chr1": "G" * 20 + bases + "G" * 20})
)
POSITIONS = st.integers(21, 79)
INSERTED = st.text("AT", max_size=8).map(Insertion)
JUNCTIONS = st.builds(
    Junction, POSITIONS.map(left), POSITIONS.map(right), INSERTED, st.just((0, 0))
)


def spelled(genome, *junctions):
    return Variant.through(Region("chr1", 0, genome.lengths["chr1"]), junctions).spell(genome)


@settings(max_examples=300)
@given(GENOMES, JUNCTIONS)
def test_normalizing_keeps_the_haplotype_and_is_final(genome, junction):
    assume(spelled(genome, junction) != genome.contigs["chr1"])
    normal = normalize(junction, genome)
    assert spelled(genome, normal) == spelled(genome, junction)
    assert normalize(normal, genome) == normal
    assert normalize(junction.flipped(), genome) == normal


@given(GENOMES, POSITIONS, POSITIONS)
def test_slack_is_exactly_the_positions_that_spell_the_same(genome, start, end):
    assume(start != end)
    normal = normalize(Junction(left(start), right(end)), genome)
    same = [spelled(genome, normal.slid(n)) == spelled(genome, normal) for n in range(-1, 20)]
    assert normal.homology_interval[0] == 0
    assert same[: normal.homology + 3] == [False, *[True] * (normal.homology + 1), False][:21]


@given(GENOMES, POSITIONS, POSITIONS, INSERTED)
def test_an_inverting_junction_keeps_the_bases_across_it(genome, start, end, inserted):
    def across(j):
        before, after = (genome.fetch("chr1", 0, e.position) for e in j.ends)
        bases = before + j.inserted.bases + reverse_complement(after)
        return {bases, reverse_complement(bases)}

    junction = Junction(left(start), left(end), inserted)
    assert across(normalize(junction, genome)) == across(junction)


def test_an_insertion_moves_left_and_reports_its_target_site():
    genome = ToyGenome({"chr1": "GGGGGACTCCCCC"})
    normal = normalize(Junction(left(8), right(5), Insertion("TTTTTT")), genome)
    assert normal == Junction(left(5), right(5), Insertion("ACTTTTTTT"), (0, 3))


def test_an_imprecise_junction_stays_where_it_is():
    junction = Junction(left(10, within=5), right(20))
    assert normalize(junction, ToyGenome({"chr1": "A" * 40})) == junction


def test_the_junctions_of_an_inversion_slide_onto_shared_breakpoints():
    first, second = (
        Junction(left(97), left(503), homology_interval=(0, 5)),
        Junction(right(100), right(500)),
    )
    assert align_ends([first, second]) == (
        Junction(left(100), left(500), homology_interval=(3, 2)),
        second,
    )
