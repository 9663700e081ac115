# From weather and load to unit profiles, the best design for each site and system, the tables and the report.
#
#   snakemake --cores 8                                the example, config/config.yaml
#   snakemake --cores 8 --configfile my.yaml           any study
#   snakemake profiles --cores 8 --configfile my.yaml  only as far as a target below, or a published file
#
# A job holds a batch of sites, and writes a folder in results/<name>/.cache/. The wildcard {job} is a hash of
# all that goes into it. There is no `configfile:` here, since Snakemake would merge it into the user's study.


include: "rules/common.smk"
include: "rules/prepare.smk"
include: "rules/optimize.smk"
include: "rules/results.smk"
include: "rules/publish.smk"


rule all:
    """The tables and the report."""
    default_target: True
    input:
        local_files(RUN.tables + RUN.report),


rule weather:
    """Publish each site's weather.nc."""
    input:
        published("weather"),


rule load:
    """Publish each site's load.nc, and its weather."""
    input:
        published("load"),


rule profiles:
    """Publish each site's profiles.nc, and its weather and load."""
    input:
        published("profiles"),


rule optimize:
    """Publish the tables and the hourly files, and draw no report."""
    input:
        published("optimize"),


rule publish:
    """The same as `report`."""
    input:
        published("report"),


rule tables:
    """Make the tables in the cache, and publish nothing. It is all that `hybridsize verify` needs."""
    input:
        lambda wildcards: local_files(plan().tables),


onstart:
    RUN.start()
    if on_one_machine() and not USES_CONDA:
        WORKERS.open()


onsuccess:
    RUN.succeed()


onerror:
    RUN.fail()
