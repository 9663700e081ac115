def plan():
    """The plan hashes the weather files, so it waits for any download."""
    if RUN.download["sites"]:
        checkpoints.download_weather.get()
    return RUN.plan


rule summarize:
    """Join the batches' rows into the result tables."""
    input:
        job_inputs("summarize"),
    output:
        directory(f"{RUN.cache}/summarize/{{job}}"),
    log:
        f"{RUN.logs}/summarize/{{job}}.log",
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        job=job_keys("summarize"),
    script:
        "../scripts/summarize.py"


rule publish:
    """Put the tables and datasets in place. `update` keeps the earlier ones until the new ones are whole."""
    input:
        lambda wildcards: plan().summary,
        lambda wildcards: plan().dispatches,
        lambda wildcards: RUN.news,
    output:
        [update(report(path, category="Tables")) for path in RUN.tables],
        mark=RUN.published_mark,
    log:
        f"{RUN.logs}/publish.log",
    localrule: True
    params:
        results=RUN.results,
        jobs=lambda wildcards: list(plan().jobs),
    script:
        "../scripts/publish.py"
