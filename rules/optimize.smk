rule optimize_batch:
    """Size the systems at each site of a batch."""
    input:
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        files=users_files,
    output:
        local(directory(f"{RUN.cache}/optimize/{{job}}")),
    log:
        local(f"{RUN.logs}/optimize/{{job}}.log"),
    priority: earliest_and_largest_first
    conda:
        environment
    threads: share_of_cores
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        script=python("optimize.py", alone=RUN.has_plug_in),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q} --threads {threads}"


rule finance:
    """Each design's cash flow and returns. It simulates nothing."""
    input:
        designs=made_by("optimize"),
    output:
        local(directory(f"{RUN.cache}/finance/{{job}}")),
    log:
        local(f"{RUN.logs}/finance/{{job}}.log"),
    conda:
        environment
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        script=python("finance.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


rule dispatch:
    """The chosen designs, hour by hour."""
    input:
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        designs=made_by("optimize"),
        files=users_files,
    output:
        local(directory(f"{RUN.cache}/dispatch/{{job}}")),
    log:
        local(f"{RUN.logs}/dispatch/{{job}}.log"),
    conda:
        environment
    threads: share_of_cores
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        script=python("dispatch.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q} --threads {threads}"


rule risk:
    """The chosen designs, under draws of what is uncertain."""
    input:
        load=made_by("read_load"),
        profiles=made_by("make_profiles"),
        designs=made_by("optimize"),
        files=users_files,
    output:
        local(directory(f"{RUN.cache}/risk/{{job}}")),
    log:
        local(f"{RUN.logs}/risk/{{job}}.log"),
    conda:
        environment
    threads: share_of_cores
    resources:
        mem_mb=1000,
        runtime=240,
    params:
        script=python("risk.py"),
        settings=job_settings,
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q} --threads {threads}"
