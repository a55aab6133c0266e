"""Each rule by which the signals' proposals become one list of candidates."""

from dataclasses import replace
from itertools import count, islice

import pytest
from libraries import model_of, normal_library
from toy_genome import GENOME, ToyGenome, left, random_bases, right

from arcsv.genome.junction import Insertion, Junction
from arcsv.genome.region import Region
from arcsv.genome.sequence import reverse_complement
from arcsv.settings import Settings
from arcsv.signals.joining.merging import merge_proposals
from arcsv.signals.proposals import Candidate, SingleBreakend, Source

MODEL = model_of(normal_library(400, 50))
DELETION = Junction(left(5000), right(8000))
BLURRED = Junction(left(4960, within=80), right(8030, within=80))
_names = count()


def fragments(number):
    return frozenset(islice(_names, number))


def split(junction, reads=6, pairs=0):
    return Candidate(junction.canonical(), Source.ASSEMBLY, fragments(reads), fragments(pairs))


def paired(junction, pairs=8, signal=Source.PAIRS, **more):
    return Candidate(junction.canonical(), signal, pairs=fragments(pairs), **more)


def clips(end, bases=""):
    return SingleBreakend(end, fragments(5), bases, as_reference=bases)


def merged(*given, model=MODEL):
    proposals = [each for each in given if isinstance(each, Candidate)]
    singles = [each for each in given if isinstance(each, SingleBreakend)]
    return merge_proposals(proposals, singles, GENOME, GENOME.lengths, model, Settings())


def kept(*given, **options):
    return [(c.junction, c.fragments) for c in merged(*given, **options).candidates]


def objection(*given):
    ((_, reason),) = merged(*given).dropped
    return reason


def test_two_spellings_of_a_junction_pool_their_reads_before_either_is_counted():
    assert kept(split(DELETION, 1), split(DELETION.slid(2), 1)) == [(DELETION, 2)]


def test_pairs_go_to_the_exact_junction_that_explains_them():
    assert kept(split(DELETION, 1), paired(BLURRED, significant=False)) == [(DELETION, 9)]


@pytest.mark.parametrize("signal", [Source.PAIRS, Source.SPANNING])
def test_pairs_alone_are_a_candidate_only_if_they_are_significant(signal):
    assert kept(paired(BLURRED, signal=signal)) == [(BLURRED, 8)]
    assert kept(paired(BLURRED, signal=signal, significant=False)) == []


def test_flanks_that_meet_in_inserted_bases_spell_the_junction_of_their_pairs():
    new = random_bases(200, seed=3)
    flanks = clips(left(5000), new[:130]), clips(right(8000), reverse_complement(new[70:]))
    ((junction, support),) = kept(paired(BLURRED), *flanks)
    assert (junction.precise, junction.net_length, support) == (True, 200 - 3000, 18)
    assert new[5:-5] in junction.inserted.bases


def test_one_fragment_is_noise():
    assert "fewer than 2 fragments" in objection(split(DELETION, 1))


def test_a_library_with_many_chimeras_needs_more_fragments():
    assert kept(split(DELETION, 2)) == [(DELETION, 2)]
    assert kept(split(DELETION, 2), model=replace(MODEL, clips_per_base=0.02)) == []


@pytest.mark.parametrize("entry", [right(0), right(30, "chr2"), left(19_990, "chr2")])
def test_a_join_of_two_contig_ends_is_no_candidate(entry):
    assert "two contig ends" in objection(split(Junction(left(120_000), entry), pairs=9))


def test_a_join_of_one_contig_end_to_the_inside_of_another_is_one():
    assert len(kept(split(Junction(left(120_000), right(9000, "chr2")), pairs=9))) == 1


def trip(start, end):
    outward, back = (left(5000), right(start, "chr2")), (left(end, "chr2"), right(5000))
    return split(Junction(*outward), pairs=5), split(Junction(*back), pairs=5)


def test_a_trip_to_a_far_segment_and_back_is_one_insertion():
    ((junction, support),) = kept(*trip(9000, 10_500))
    assert (junction.kind, junction.net_length, support) == ("INS", 1500, 22)
    assert junction.inserted.source == Region("chr2", 9000, 10_500)


def test_a_segment_that_has_left_its_place_keeps_its_junctions():
    gone = split(Junction(left(9000, "chr2"), right(10_500, "chr2")))
    assert sorted(j.kind for j, _ in kept(*trip(9000, 10_500), gone)) == ["DEL", "TRA", "TRA"]


@pytest.mark.parametrize("entry", [right(9000, "chr2"), right(90_000)])
def test_a_far_junction_needs_pairs(entry):
    junction = Junction(left(5000), entry)
    assert "reaches far" in objection(split(junction, 20, pairs=2))
    assert kept(split(junction, 20, pairs=3)) == [(junction, 23)]


def test_clips_that_face_each_other_are_an_insertion_of_unknown_length():
    flanks = clips(left(5000), random_bases(90, 4)), clips(right(5000), random_bases(90, 5))
    ((junction, support),) = kept(*flanks)
    assert (junction.kind, junction.inserted.open_ended, support) == ("INS", True, 10)


def test_an_exact_indel_accounts_for_the_spanning_pairs_around_it():
    exact = Junction(left(5000), right(5000), Insertion(random_bases(60, 6)))
    rough = Junction(left(5100, within=50), right(5100, within=50), Insertion(gap=45))
    given = split(exact), paired(rough, signal=Source.SPANNING)
    assert kept(*given) == [(exact, 6)]
    assert "account for its pairs" in objection(*given)


def test_pairs_that_step_over_a_short_block_propose_nothing_new():
    steps = Junction(left(5000), right(6500)), Junction(left(6580), right(8000))
    given = *map(split, steps), paired(BLURRED)
    assert kept(*given) == [(step, 6) for step in steps]
    assert "account for its pairs" in objection(*given)


def test_clips_sharpen_an_end_that_pairs_leave_unsure():
    ((junction, support),) = kept(paired(BLURRED), clips(left(5000)))
    assert (junction.exit.position, junction.entry, support) == (5000, BLURRED.entry, 13)
    assert junction.exit.uncertainty < 10


def test_two_clusters_at_one_junction_become_one_candidate():
    other = Junction(left(5030, within=80), right(8060, within=80))
    assert kept(paired(BLURRED), paired(other, 4)) == [(BLURRED, 12)]


def test_candidates_come_in_the_order_of_their_ends():
    later = Junction(left(20_000), right(21_000))
    assert kept(split(later, 9), split(DELETION, 3)) == [(DELETION, 3), (later, 9)]


def test_a_library_with_many_fold_backs_needs_more_fragments_for_a_short_turn():
    turn, inversion = Junction(left(5000), left(5060)), Junction(left(5000), left(9000))
    folding = model_of(replace(MODEL.libraries[0], foldback_rate=0.03))
    assert kept(split(turn, 5)) == [(turn, 5)]
    assert kept(split(turn, 5), split(inversion, 5), model=folding) == [(inversion, 5)]


def objection_among_repeats(candidate):
    """With a tandem repeat at 3,000 to 3,400 on each of two contigs."""
    contigs = {n: random_bases(3000, n) + "ATTATAAT" * 50 + random_bases(3000, n * 2) for n in "ab"}
    genome = ToyGenome(contigs)
    found = merge_proposals([candidate], [], genome, genome.lengths, MODEL, Settings())
    return "".join(reason for _, reason in found.dropped)


def test_a_turn_within_a_tandem_repeat_is_no_candidate():
    assert "inverts within" in objection_among_repeats(
        split(Junction(left(3100, "a"), left(3300, "a")))
    )
    assert not objection_among_repeats(split(Junction(left(3100, "a"), left(5000, "a"))))


@pytest.mark.parametrize(("position", "dropped"), [(3020, True), (1500, False)])
def test_a_far_junction_may_end_in_a_tandem_repeat_but_not_join_two(position, dropped):
    junction = Junction(left(position, "a"), right(3100, "b"))
    assert ("far tandem repeat" in objection_among_repeats(split(junction, pairs=5))) == dropped


@pytest.mark.parametrize(("pairs", "dropped"), [(0, True), (5, False)])
def test_the_flank_of_an_assembled_insertion_leads_to_no_relative_without_pairs(pairs, dropped):
    far = split(Junction(left(5000), right(25_000)), pairs=pairs)
    inserted = Junction(left(5000), right(5000), Insertion(random_bases(300, seed=9)))
    whole = Candidate(inserted, Source.MATES, far.reads | fragments(10))
    assert (far in merged(far, whole).candidates) != dropped
