# What the rules share. Paths are `local`, since jobs find each other's files by name, and RUN has put a
# module's `prefix` in front of them already.

from pathlib import Path

from hybridsize.workflow.console import mistakes_exit
from hybridsize.workflow.run import Run, from_command_line, from_module
from hybridsize.workflow.workers import WORKERS

IS_MODULE = not workflow.modifier.is_main_snakefile()
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


def chosen_study():
    given = workflow.config_settings
    passes_on_a_file = given.configfiles and config == given.overwrite_config
    if IS_MODULE and config and not passes_on_a_file:
        return from_module(__name__, config, workflow.main_snakefile)
    clone = Path(str(workflow.current_basedir)).parent
    return from_command_line(given.configfiles, given.config, clone)


with mistakes_exit():
    RUN = Run(chosen_study(), workflow.modifier.path_modifier.replace_prefix("results"), USES_CONDA)
    if workflow.is_main_process:
        RUN.examine_folder()


wildcard_constraints:
    job="[0-9a-f]+",


# `optimize` is the target, but --set-threads and --set-resources may still call the rule by that name.
for option in ("overwrite_threads", "overwrite_resources"):
    given = dict(getattr(workflow.resource_settings, option) or {})
    if "optimize" in given and not IS_MODULE:
        setattr(workflow.resource_settings, option, {"optimize_batch": given.pop("optimize"), **given})


def on_one_machine():
    """Snakemake knows its executor only once it has read the rules."""
    return workflow.local_exec and not workflow.remote_exec


def plan():
    """The plan hashes the weather files, so it waits for any download."""
    drop_default_rate_limit()  # here, since the settings are known by now, and not yet in use
    if RUN.download["sites"]:
        checkpoints.download_weather.get()
    return RUN.plan


def local_files(paths):
    return [local(path) for path in paths]


def made_by(stage):
    """The folders of an earlier stage that a job reads. The plan knows which, from the job's hash."""
    return lambda wildcards: local_files(RUN.inputs(wildcards.job, stage))


def users_files(wildcards):
    """They are `ancient`, since their content is in the job's hash, and their times do not matter."""
    return [local(ancient(path)) for path in RUN.users_files(wildcards.job)]


def published(target):
    """The mark that a target's files are in the results folder."""
    return local(f"{RUN.cache}/published-{target}")


def publication_of_dataset(wildcards):
    RUN.require_site(wildcards.site)
    return published("optimize" if wildcards.dataset == "dispatch" else wildcards.dataset)


def python(script, alone=False):
    """The words that start a file in scripts/. A parameter that takes `output` causes no rerun if it changes."""
    return lambda wildcards, output: RUN.commands.python(script, alone)


def job_settings(wildcards, output):
    """A JSON file with all that the job knows of the study."""
    return RUN.settings(wildcards.job)


def earliest_and_largest_first(wildcards):
    return RUN.priority(wildcards.job)


def share_of_cores(wildcards):
    """A cluster's job asks for one core, and leaves the rest to the queue."""
    return RUN.threads(wildcards.job, workflow.resource_settings.cores if on_one_machine() else None)


def environment(wildcards):
    return RUN.commands.conda_environment


def drop_default_rate_limit():
    """Under its limit of 100 jobs a second, which no option lifts, Snakemake plans anew each second for every
    job that has ended. A hundred of them cost a third of a core. A cluster keeps the limit."""
    settings = workflow.scheduling_settings
    limit = settings and workflow.local_exec and not IS_MODULE and settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        settings.max_jobs_per_timespan = None
