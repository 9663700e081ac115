checkpoint download_weather:
    """Fetch what the cache lacks from NASA POWER. It is one job, on this machine, to keep the pace polite."""
    input:
        news=lambda wildcards: local(RUN.news("weather")),
    output:
        local(RUN.download_mark),
    log:
        local(f"{RUN.logs}/download_weather.log"),
    localrule: True
    conda:
        environment
    params:
        script=python("download_weather.py", alone=True),
        settings=lambda wildcards, output: RUN.own_settings("download_weather", RUN.download),
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule read_weather:
    """Each site's weather files to one hourly dataset."""
    input:
        files=users_files,
    output:
        local(directory(f"{RUN.cache}/read_weather/{{job}}")),
    log:
        local(f"{RUN.logs}/read_weather/{{job}}.log"),
    priority: earliest_and_largest_first
    conda:
        environment
    threads: share_of_cores
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        script=python("read_weather.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q} --threads {threads}"


rule read_load:
    """Each site's load, on the hours of its weather."""
    input:
        files=users_files,
        weather=made_by("read_weather"),
    output:
        local(directory(f"{RUN.cache}/read_load/{{job}}")),
    log:
        local(f"{RUN.logs}/read_load/{{job}}.log"),
    priority: earliest_and_largest_first
    conda:
        environment
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        script=python("read_load.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule make_profiles:
    """The hourly output of one unit of each source, and the grid's prices and outages."""
    input:
        files=users_files,
        weather=made_by("read_weather"),
    output:
        local(directory(f"{RUN.cache}/make_profiles/{{job}}")),
    log:
        local(f"{RUN.logs}/make_profiles/{{job}}.log"),
    priority: earliest_and_largest_first
    conda:
        environment
    threads: share_of_cores
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        script=python("make_profiles.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q} --threads {threads}"
