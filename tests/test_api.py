import subprocess
import sys

import pytest
from sharded import after_each_shard, clean_run, contents, interrupt, spread_donor

import arcsv


def test_every_public_name_exists():
    assert all(getattr(arcsv, name) for name in arcsv.__all__)
    assert not hasattr(arcsv, "run_call")


def test_calls_come_back_and_nothing_is_written(tmp_path, monkeypatch):
    donor = spread_donor()
    monkeypatch.chdir(tmp_path)
    (call,) = arcsv.call(str(donor.bam), str(donor.reference), regions="chr4")
    assert isinstance(call, arcsv.Call) and call.passed
    assert (call.span.contig, call.sv_class, call.genotype.copies) == ("chr4", "invddup", 1)
    assert call.structure == ("ABCD", "ABCB'D")
    assert not any(tmp_path.iterdir())


def test_it_writes_what_the_command_writes(tmp_path):
    donor = spread_donor()
    calls = arcsv.call([donor.bam], donor.reference, output=tmp_path)
    assert contents(tmp_path) == contents(clean_run("call")[1])
    for path in (tmp_path, tmp_path / "arcsv_out.tab"):
        assert [c.variant for c in arcsv.read_table(path)] == [c.variant for c in calls]
    with pytest.raises(arcsv.ArcsvError, match="already holds"):
        arcsv.call(donor.bam, donor.reference, output=tmp_path)


def test_it_resumes_a_command_and_reads_a_finished_run(tmp_path):
    donor, (arguments, clean) = spread_donor(), clean_run("call")
    interrupt([*arguments, "-o", tmp_path], shards=1)
    with after_each_shard(lambda kept: None) as kept:
        calls = arcsv.call(donor.bam, donor.reference, output=tmp_path, resume=True)
    assert kept[0].start > 0 and contents(tmp_path) == contents(clean)
    again = arcsv.call(donor.bam, donor.reference, output=tmp_path, resume=True)
    assert [call.id for call in again] == [call.id for call in calls]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs is 0"),
        ({"sex": "M"}, "sex is 'M'"),
        ({"resume": True}, "nothing to resume"),
        ({"regions": ["chr99"]}, "chr99"),
        ({"alignments": []}, "alignments is empty"),
        ({"alignments": "missing.bam"}, "missing.bam"),
    ],
)
def test_bad_arguments_raise_our_error(options, message):
    donor = spread_donor()
    with pytest.raises(arcsv.ArcsvError, match=message):
        arcsv.call(**{"alignments": donor.bam, "reference": donor.reference} | options)


def test_workers_do_not_run_an_unguarded_script_again(tmp_path):
    donor = spread_donor()
    (script := tmp_path / "script.py").write_text(
        "import sys, arcsv\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        "print('begun')\n"
        "with ThreadPoolExecutor() as threads:\n"
        "    print(len(threads.submit(arcsv.call, *sys.argv[1:], jobs=2).result()))\n"
    )
    run = subprocess.run(
        [sys.executable, script, donor.bam, donor.reference], capture_output=True, text=True
    )
    assert run.stderr == ""
    assert run.stdout == f"begun\n{len(arcsv.read_table(clean_run('call')[1]))}\n"
