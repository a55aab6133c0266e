"""Lets one stage read all the samples of a run, wherever it is run."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from weakref import WeakKeyDictionary

from arcsv.execution.executors import reopen
from arcsv.execution.job import Job, Workspace
from arcsv.execution.runner import Runner

_opened: WeakKeyDictionary[Workspace, list[Workspace]] = WeakKeyDictionary()  # the others of each


@dataclass(frozen=True)
class JointJob(Job):
    """The first sample's job, which brings those of the others along."""

    others: tuple[Job, ...] = ()


def joint_runner(runners: Sequence[Runner]) -> Runner:
    """Its stages get all the samples from `workspaces_of`."""
    first, *others = (runner.workspace for runner in runners)
    if not others:
        return runners[0]
    settled = {field.name: getattr(first.job, field.name) for field in fields(Job)}
    job = JointJob(**settled, others=tuple(_from_anywhere(other.job) for other in others))
    workspace = Workspace(job, first.sample)
    _opened[workspace] = others
    return replace(runners[0], workspace=workspace)


def workspaces_of(workspace: Workspace) -> list[Workspace]:
    """One for each sample. A worker opens the others' files when it first needs them."""
    job = workspace.job
    if not isinstance(job, JointJob):
        return [workspace]
    if workspace not in _opened:
        # The executor has found the reference and its index for this worker.
        inputs = (replace(other.inputs, reference=job.inputs.reference) for other in job.others)
        jobs = (replace(other, inputs=each) for other, each in zip(job.others, inputs, strict=True))
        _opened[workspace] = list(map(reopen, jobs))
    return [workspace, *_opened[workspace]]


def _from_anywhere(job: Job) -> Job:
    """A cluster's worker has another working folder."""
    alignments = tuple(path.absolute() for path in job.inputs.alignments)
    return replace(job, inputs=replace(job.inputs, alignments=alignments))
