rule compile_kernel:
    """Fill numba's cache before the optimizers start."""
    input:
        job_inputs("compile_kernel"),
    output:
        directory(f"{RUN.cache}/compile_kernel/{{job}}"),
    log:
        f"{RUN.logs}/compile_kernel/{{job}}.log",
    priority: job_priority("compile_kernel")
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=job_keys("compile_kernel"),
    script:
        "../scripts/compile_kernel.py"


rule optimize:
    """Size the systems at each site of a batch."""
    input:
        job_inputs("optimize"),
    output:
        directory(f"{RUN.cache}/optimize/{{job}}"),
    log:
        f"{RUN.logs}/optimize/{{job}}.log",
    priority: job_priority("optimize")
    threads: job_threads("optimize")
    resources:
        mem_mb=2000,
        runtime=240,
    params:
        job=job_keys("optimize"),
    script:
        "../scripts/optimize.py"


rule dispatch:
    """The chosen designs, hour by hour."""
    input:
        job_inputs("dispatch"),
    output:
        directory(f"{RUN.cache}/dispatch/{{job}}"),
    log:
        f"{RUN.logs}/dispatch/{{job}}.log",
    threads: job_threads("dispatch")
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        job=job_keys("dispatch"),
    script:
        "../scripts/dispatch.py"
