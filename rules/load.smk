rule read_load:
    """Each site's load, on the hours of its weather."""
    input:
        job_inputs("read_load"),
    output:
        directory(f"{RUN.cache}/read_load/{{job}}"),
    log:
        f"{RUN.logs}/read_load/{{job}}.log",
    priority: job_priority("read_load")
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        job=job_keys("read_load"),
    script:
        "../scripts/read_load.py"
