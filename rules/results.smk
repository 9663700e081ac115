rule summarize:
    """Join the batches' rows into the result tables."""
    input:
        weather=made_by("read_weather"),
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        designs=made_by("optimize"),
        finance=made_by("finance"),
        risk=made_by("risk"),
    output:
        local(directory(f"{RUN.cache}/summarize/{{job}}")),
    log:
        local(f"{RUN.logs}/summarize/{{job}}.log"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        script=python("summarize.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule plan_programme:
    """Choose each settlement's option, rank them, and add them up. It sizes nothing."""
    input:
        tables=made_by("summarize"),
        load=made_by("read_load"),
    output:
        local(directory(f"{RUN.cache}/plan_programme/{{job}}")),
    log:
        local(f"{RUN.logs}/plan_programme/{{job}}.log"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        script=python("plan_programme.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule draw_report:
    """The page, the map's data and the figures."""
    input:
        tables=made_by("summarize"),
        programme=made_by("plan_programme"),
        weather=made_by("read_weather"),
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        dispatch=made_by("dispatch"),
    output:
        local(directory(f"{RUN.cache}/draw_report/{{job}}")),
    log:
        local(f"{RUN.logs}/draw_report/{{job}}.log"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        script=python("draw_report.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule write_workbook:
    """The workbook. For a campaign it takes longer than the page, so neither waits for the other."""
    input:
        tables=made_by("summarize"),
        programme=made_by("plan_programme"),
        weather=made_by("read_weather"),
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        dispatch=made_by("dispatch"),
    output:
        local(directory(f"{RUN.cache}/write_workbook/{{job}}")),
    log:
        local(f"{RUN.logs}/write_workbook/{{job}}.log"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        script=python("write_workbook.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"
