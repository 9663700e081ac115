rule archive:
    """The resolved study, its inputs and its results in one file, which `hybridsize verify` runs again."""
    input:
        rules.publish.output,
        rules.report.output,
    output:
        update(f"{RUN.results}/archive.zip"),
    log:
        f"{RUN.logs}/archive.log",
    localrule: True
    params:
        results=RUN.results,
        job=lambda wildcards: plan().archive_job(),
    script:
        "../scripts/archive.py"
