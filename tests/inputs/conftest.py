import pytest
from inputs.messy import GENOME, HAPLOTYPES, TRUTH, Bench
from simulation import sequence


@pytest.fixture(scope="session")
def clean_donor(tmp_path_factory):
    return sequence(tmp_path_factory.mktemp("donor"), GENOME, HAPLOTYPES)


@pytest.fixture(scope="session")
def clean(clean_donor, tmp_path_factory):
    """Each command's run on the clean files."""
    bench = Bench(clean_donor, None, tmp_path_factory.mktemp("clean"))
    runs = {"call": bench.run("call")}
    bench.loci = runs["call"].folder
    runs |= {command: bench.run(command) for command in ("genotype", "depth", "explain")}
    assert runs["call"].found == runs["genotype"].found == TRUTH
    return runs


@pytest.fixture
def bench(clean_donor, clean, tmp_path, capfd):
    return Bench(clean_donor, clean["call"].folder, tmp_path, capfd)


@pytest.fixture(params=["call", "genotype"])
def command(request):
    return request.param
