# Weather and load → unit profiles → an optimizer for each site and system → tables → report.
#
#   snakemake --cores 8                         the example, config/config.yaml
#   snakemake --cores 8 --configfile my.yaml    any study
#
# Each job writes a folder named by a hash of what goes into it: see docs/architecture.md.

from hybridsize.workflow.run import Run

# No `configfile:` here: Snakemake would merge it into the user's study.
RUN = Run(workflow.config_settings.configfiles, workflow.config_settings.config)


wildcard_constraints:
    job="[^/]+",


def job_inputs(stage):
    return lambda wildcards: RUN.inputs(stage, wildcards.job)


def job_keys(stage):
    return lambda wildcards: RUN.job(stage, wildcards.job)


def job_priority(stage):
    return lambda wildcards: RUN.priority(stage, wildcards.job)


def job_threads(stage):
    """A cluster's job asks for one core, and leaves the rest to the queue."""

    def threads(wildcards):
        is_local = workflow.local_exec and not workflow.remote_exec
        return RUN.threads(stage, wildcards.job, workflow.resource_settings.cores if is_local else None)

    return threads


def drop_default_rate_limit():
    """Under its limit of 100 jobs a second, which no option lifts, Snakemake plans anew each second for every
    job that has ended. A hundred of them cost a third of a core. A cluster keeps the limit."""
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


include: "rules/weather.smk"
include: "rules/load.smk"
include: "rules/profiles.smk"
include: "rules/optimize.smk"
include: "rules/summary.smk"
include: "rules/report.smk"
include: "rules/archive.smk"


rule all:
    default_target: True
    input:
        rules.publish.output,
        rules.report.output,


onstart:
    RUN.start()
    drop_default_rate_limit()


onsuccess:
    RUN.succeed()


onerror:
    RUN.fail()
