rule make_profiles:
    """One panel's and one turbine's output, cross-checked against the equations."""
    input:
        job_inputs("make_profiles"),
    output:
        directory(f"{RUN.cache}/make_profiles/{{job}}"),
    log:
        f"{RUN.logs}/make_profiles/{{job}}.log",
    priority: job_priority("make_profiles")
    threads: job_threads("make_profiles")
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        job=job_keys("make_profiles"),
    script:
        "../scripts/make_profiles.py"
