"""summary.json: how a run was made and what it learned, so that it can be reported and replayed."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from arcsv.errors import ArcsvError
from arcsv.execution.job import Inputs
from arcsv.formats.atomic import atomic_write
from arcsv.formats.ped import Person
from arcsv.formats.run_folder import SUMMARY_NAME, run_file
from arcsv.formats.sources import Source
from arcsv.genome.call import Call
from arcsv.genome.ploidy import Ploidy
from arcsv.genome.region import Region
from arcsv.reads.library import Library, SampleModel
from arcsv.reads.sample import ReadLimits
from arcsv.settings import Settings
from arcsv.signals.significance import Cutoffs
from arcsv.version import __version__
from arcsv.wording import counted

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SampleSummary:
    name: str
    inputs: Inputs
    model: SampleModel | None  # None for a sample without reads
    ploidy: Ploidy
    counts: Mapping[str, int]
    classes: Mapping[str, int]  # of the passing calls that the sample has
    cutoffs: Cutoffs | None = None


class TumourSummary(NamedTuple):
    """Of the run's first sample. None is for what is neither given nor could be estimated."""

    purity: float | None
    purity_interval: tuple[float, float] | None  # 95%, of an estimate
    purity_variants: int  # the somatic ones that the estimate rests on
    tumour_in_normal: float | None  # the share of the normal sample's cells


@dataclass(frozen=True)
class Summary:
    command: str
    settings: Settings
    samples: Sequence[SampleSummary]
    regions: Sequence[Region] = ()
    excluded: Sequence[Region] = ()
    forest: Path | None = None
    fingerprint: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    pedigree: Mapping[str, Person] = field(default_factory=dict)
    sources: Sequence[Source] = ()  # the files that its calls were annotated from
    selection: Sequence[str] = ()  # each `arcsv filter` that its calls have been through
    tumour: TumourSummary | None = None


def count_classes(calls: Sequence[Call]) -> dict[str, int]:
    counts = Counter(c.sv_class for c in calls if c.passed and c.genotype.copies)
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def genotype_counts(calls: Sequence[Call], unusable: int = 0) -> dict[str, int]:
    missing = sum(call.genotype.copies is None for call in calls)
    new = Counter(f"calls_{call.novelty.kind.lower()}" for call in calls if call.novelty)
    return {"loci": len(calls), "loci_without_genotype": missing, "loci_unusable": unusable, **new}


def describe_purity(tumour: TumourSummary) -> str:
    if tumour.purity is None:
        text = "The purity is not known. Give --purity to get the copies per tumour cell."
    elif tumour.purity_interval is None:
        text = f"The purity is given as {tumour.purity:.0%}."
    else:
        low, high = tumour.purity_interval
        variants = counted(tumour.purity_variants, "somatic variant")
        text = (
            f"The purity is about {tumour.purity:.0%} ({low:.0%} to {high:.0%}), from {variants}."
        )
    if tumour.tumour_in_normal is not None:
        text += f" Of the normal sample's cells, {tumour.tumour_in_normal:.0%} are the tumour's."
    return text


def write_summary(path: Path, summary: Summary) -> None:
    stored = {
        "format_version": FORMAT_VERSION,
        "arcsv_version": __version__,
        "command": summary.command,
        "settings": asdict(summary.settings),
        "regions": list(map(_stored_region, summary.regions)),
        "excluded": list(map(_stored_region, summary.excluded)),
        "filter_model": summary.forest and str(summary.forest.absolute()),
        "fingerprint": dict(summary.fingerprint),
        **_amendable(summary),
        **({"tumour": summary.tumour._asdict()} if summary.tumour else {}),
        "samples": list(map(_stored_sample, summary.samples)),
    }
    with atomic_write(path) as file:
        file.write(_dumps(stored) + "\n")


def amend_summary(folder: Path, path: Path, summary: Summary) -> None:
    """A copy of a run's summary, in which only what later commands add to is that of `summary`."""
    stored = json.loads(run_file(folder, SUMMARY_NAME).read_bytes()) | _amendable(summary)
    with atomic_write(path) as file:
        file.write(_dumps(stored) + "\n")


def _amendable(summary: Summary) -> dict[str, Any]:
    return {
        "warnings": list(summary.warnings),
        "pedigree": {name: person._asdict() for name, person in summary.pedigree.items()},
        "annotation": [source._asdict() for source in summary.sources],
        "selection": list(summary.selection),
    }


def read_summary(folder: Path) -> Summary:
    path = run_file(folder, SUMMARY_NAME)
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise ArcsvError(f"{path} was written by a newer arcsv. Upgrade to read it.")
        settings = stored["settings"] | {
            "allele_fractions": tuple(stored["settings"]["allele_fractions"])
        }
        return Summary(
            stored["command"],
            Settings(**settings),
            list(map(_sample, stored["samples"])),
            [Region(*region) for region in stored["regions"]],
            [Region(*region) for region in stored["excluded"]],
            Path(stored["filter_model"]) if stored["filter_model"] else None,
            dict(stored.get("fingerprint", {})),
            tuple(map(str, stored.get("warnings", ()))),
            {name: Person(**person) for name, person in stored.get("pedigree", {}).items()},
            [Source(**source) for source in stored.get("annotation", ())],
            tuple(map(str, stored.get("selection", ()))),
            _tumour(stored["tumour"]) if "tumour" in stored else None,
        )
    except (FileNotFoundError, NotADirectoryError) as error:
        raise ArcsvError(
            f"{folder} has no {SUMMARY_NAME}. Give the folder of a finished `call` or `genotype`."
        ) from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ArcsvError(
            f"{path} is damaged ({error!r}). Run the command that made it again."
        ) from error


def _tumour(stored: dict[str, Any]) -> TumourSummary:
    interval = stored["purity_interval"]
    return TumourSummary(**stored)._replace(purity_interval=interval and tuple(interval))


def _stored_region(region: Region) -> list[str | int]:
    return [region.contig, region.start, region.end]


def _stored_sample(sample: SampleSummary) -> dict[str, Any]:
    model = sample.model and asdict(sample.model)
    if sample.model and model:
        model["depth"] = round(sample.model.depth, 1)
        for stored, library in zip(model["libraries"], sample.model.libraries, strict=True):
            stored["insert_size"] = {"median": library.median, "sd": round(library.sd, 1)}
    cutoffs = sample.cutoffs and asdict(sample.cutoffs)
    if cutoffs:  # JSON has no infinity
        cutoffs["cluster_scores"] = [
            None if math.isinf(x) else x for x in cutoffs["cluster_scores"]
        ]
    renamed = sample.inputs.sample not in (None, sample.name)
    return {
        "name": sample.name,
        **({"read_group_sample": sample.inputs.sample} if renamed else {}),
        "alignments": [str(path.absolute()) for path in sample.inputs.alignments],
        "reference": str(sample.inputs.reference.absolute()),
        **({"panel": str(sample.inputs.panel.absolute())} if sample.inputs.panel else {}),
        "ploidy": [[*_stored_region(region), copies] for region, copies in sample.ploidy.rules],
        "counts": dict(sorted(sample.counts.items())),
        "classes": dict(sample.classes),
        "cutoffs": cutoffs,
        "model": model,
    }


def _sample(stored: dict[str, Any]) -> SampleSummary:
    model, cutoffs = stored["model"], stored["cutoffs"]
    if model:
        libraries = tuple(map(_library, model["libraries"]))
        limits = ReadLimits(**model["limits"])
        model = SampleModel(
            libraries,
            tuple(model["library_of_group"]),
            limits,
            model["clips_per_base"],
            model.get("divergence", 0.0),
            tuple(model.get("gc_bias", (0.0, 0.0))),
        )
    if cutoffs:
        scores = tuple(math.inf if x is None else x for x in cutoffs["cluster_scores"])
        cutoffs = Cutoffs(**cutoffs | {"cluster_scores": scores})
    inputs = Inputs(
        tuple(map(Path, stored["alignments"])),
        Path(stored["reference"]),
        stored.get("read_group_sample", stored["name"]),
        Path(stored["panel"]) if "panel" in stored else None,
    )
    ploidy = Ploidy(tuple((Region(*rule[:3]), rule[3]) for rule in stored["ploidy"]))
    return SampleSummary(
        stored["name"], inputs, model, ploidy, stored["counts"], stored["classes"], cutoffs
    )


def _library(stored: dict[str, Any]) -> Library:
    learned = {key: value for key, value in stored.items() if key != "insert_size"}
    learned["size_counts"] = tuple(learned["size_counts"])
    return Library(**learned)


def _dumps(value: Any, indent: str = "") -> str:
    """Indented JSON in which a list of plain values, such as a histogram, keeps to one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        items = (f"{inner}{json.dumps(key)}: {_dumps(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _dumps(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)
