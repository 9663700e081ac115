checkpoint download_weather:
    """Fetch what the cache lacks from NASA POWER. It is one job, on this machine, to keep the pace polite."""
    input:
        lambda wildcards: RUN.news,
    output:
        RUN.download_mark,
    log:
        f"{RUN.logs}/download_weather.log",
    localrule: True
    params:
        job=lambda wildcards: RUN.download,
    script:
        "../scripts/download_weather.py"


rule read_weather:
    """Each site's weather files to one hourly dataset."""
    input:
        job_inputs("read_weather"),
    output:
        directory(f"{RUN.cache}/read_weather/{{job}}"),
    log:
        f"{RUN.logs}/read_weather/{{job}}.log",
    priority: job_priority("read_weather")
    threads: job_threads("read_weather")
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        job=job_keys("read_weather"),
    script:
        "../scripts/read_weather.py"
