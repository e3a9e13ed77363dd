"""Turn a job into tasks: one fit or comparison for each series, split by what its model does not describe."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from viscofit.batch.column_checks import checked_tasks
from viscofit.batch.job_data import read_job
from viscofit.batch.tasks import Task
from viscofit.codes import WarningCode
from viscofit.config.job import Job
from viscofit.data.dataset import Dataset, Reading
from viscofit.data.series import partition, varying_conditions
from viscofit.data.sweeps import split_ramps
from viscofit.engine.problem.conditions import conditions_within_fit
from viscofit.engine.problem.model_inputs import liquid_of, liquid_rows
from viscofit.errors import ConfigError, UnsuitableError
from viscofit.liquids import CRITICAL_CONSTANTS, Liquid
from viscofit.models.equation import EQUATION
from viscofit.models.record import Model
from viscofit.models.registry import AUTO, find_model
from viscofit.selection.auto import conditions_for
from viscofit.selection.candidates import competing_conditions, kind_of

__all__ = ["plan", "plan_comparisons", "plan_fits", "read_job"]

# The models that cannot do without a density and these constants. Others are not worth the seconds a look-up takes.
_LOOKED_UP = {"free-volume": (*CRITICAL_CONSTANTS, "triple_temperature"), "activation": ("molar_mass",)}

# Given a series, this returns the names of the conditions that may vary within one task.
ConditionsOf = Callable[[Dataset], Collection[str]]


def plan_fits(job: Job) -> list[Task]:
    """Read a job's data, and return one task for each fit of its model, its equation or `auto`."""
    if job.equations:
        if len(job.equations) > 1 or job.model not in (None, EQUATION):
            raise ConfigError("fit takes one model or one equation; use `viscofit compare` to compare several")
        job = replace(job, model=job.equations[0], equations=())
    if job.model is None or job.model == AUTO:
        tasks = plan(job, lambda dataset: conditions_for(dataset, job.options))
        return checked_tasks(tasks, job, may_stop=True)
    reading = read_job(job)
    model = find_model(job.model)
    if _means_ostwald(model, reading):
        model = find_model("ostwald")
        job = replace(job, model=model.name)
        reading = _noting_ostwald(reading)
    tasks = _plan_reading(job, reading, lambda dataset: conditions_within_fit(dataset, model))
    tasks = checked_tasks(tasks, job, may_stop=False)
    return [_with_handbook_constants(task, job, [model]) for task in tasks]


def plan_comparisons(job: Job) -> list[Task]:
    """Read a job's data, and return one task for each comparison. In each, only what every model describes varies."""
    named: list[str | Model] = []
    for entry in job.models:
        if entry == EQUATION:
            named.extend(job.equations)
        else:
            named.append(entry)
    job = replace(job, model=None, models=named)
    if not named:
        return checked_tasks(plan(job, competing_conditions), job, may_stop=False)
    reading = read_job(job)
    for index, entry in enumerate(named):
        if _means_ostwald(find_model(entry), reading):
            named[index] = "ostwald"
            reading = _noting_ostwald(reading)
    job = replace(job, models=named)
    models = [find_model(model) for model in (*named, *job.equations)]

    def shared_conditions(dataset: Dataset) -> frozenset[str]:
        """Return the conditions that every model describes."""
        of_each_model = [conditions_within_fit(dataset, model) for model in models]
        return frozenset.intersection(*of_each_model)

    tasks = checked_tasks(_plan_reading(job, reading, shared_conditions), job, may_stop=False)
    return [_with_handbook_constants(task, job, models) for task in tasks]


def _means_ostwald(model: Model, reading: Reading) -> bool:
    """Return whether the power law in temperature was named for flow curves, where the words mean Ostwald's."""
    return model.name == "power-law" and any(kind_of(dataset) == "flow" for dataset in reading.series)


def _noting_ostwald(reading: Reading) -> Reading:
    message = "on a flow curve, power-law means ostwald, the power law in the shear rate"
    return replace(reading, series=[dataset.noting(WarningCode.MODEL_RENAMED, message) for dataset in reading.series])


def plan(job: Job, conditions: ConditionsOf) -> list[Task]:
    """Read a job's data, and return one task for each part of each series within which only `conditions` vary."""
    return _plan_reading(job, read_job(job), conditions)


def _plan_reading(job: Job, reading: Reading, conditions: ConditionsOf) -> list[Task]:
    model = job.model or AUTO
    tasks = []
    for dataset in reading.series:
        task = Task(dataset, model, job.options, job.liquid, job.models, job.equations)
        title = dataset.title
        if reading.collection:
            title = f"{title} ({dataset.liquid})"
            task = replace(task, liquid=_liquid_in_collection(job.liquid, dataset))
        if reading.collection or dataset.incidental:
            task = replace(task, part_of=title)
        tasks += _split_task(task, title, conditions)
    return tasks


def _liquid_in_collection(liquid: Liquid | None, dataset: Dataset) -> Liquid | None:
    """Return the job's liquid if it states constants of this pure liquid. A bare name only served to pick series."""
    if liquid is None or len(dataset.components) != 1:
        return None
    if liquid == Liquid(liquid.name):
        return None
    return liquid


def _split_task(task: Task, title: str, conditions: ConditionsOf) -> list[Task]:
    """Return one task for each part of a task's series. `title` names the whole series."""
    try:
        dataset = liquid_rows(task.dataset, liquid_of(task.dataset, stated=task.liquid))
        parts = _parts(dataset, conditions(dataset))
    except UnsuitableError as error:
        return [replace(task, error=error)]
    if len(parts) == 1:
        return [replace(task, dataset=parts[0])]

    tasks = [replace(task, dataset=part, part_of=title) for part in parts]
    if not task.part_of:
        tasks[-1] = replace(tasks[-1], whole=dataset)
    return tasks


def _parts(dataset: Dataset, covered: Collection[str]) -> list[Dataset]:
    """Split a series by the conditions that are not covered, and then each flow curve into its up and down ramps."""
    parts = []
    for part in partition(dataset, covered):
        if "shear_rate" in covered and "shear_rate" in part.columns and not _varies_besides_rate(part):
            parts += split_ramps(part)
        else:
            parts.append(part)
    return parts


def _varies_besides_rate(dataset: Dataset) -> bool:
    return bool(len(dataset) and varying_conditions(dataset, besides="shear_rate"))


def _with_handbook_constants(task: Task, job: Job, models: Sequence[Model]) -> Task:
    """Look up what `models` need to know of a liquid that is not bundled, and say so in the result."""
    wanted: list[str] = []
    for model in models:
        wanted.extend(_LOOKED_UP.get(model.name, ()))
    if task.error or not wanted:
        return task
    liquid = liquid_of(task.dataset, stated=task.liquid)
    # A bundled liquid has its constants already.
    if liquid.dataset:
        return task
    from viscofit.lookup.handbook_constants import complete, trusted_rows

    completed = complete(task.dataset, liquid, wanted)
    dataset = completed.dataset
    if job.substance:
        dataset = trusted_rows(dataset, completed.liquid)
    if completed.constants_note:
        dataset = dataset.noting(WarningCode.CONSTANTS_LOOKED_UP, completed.constants_note)
    if completed.density_note:
        dataset = dataset.noting(WarningCode.DENSITY_ASSUMED, completed.density_note)
    if dataset is task.dataset:
        return task
    return replace(task, dataset=dataset, liquid=completed.liquid)
