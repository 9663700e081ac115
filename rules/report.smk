rule draw_report:
    """The page, the map's data and the figures, from the stored results alone."""
    input:
        job_inputs("draw_report"),
    output:
        job_folder("draw_report"),
    log:
        job_log("draw_report"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        command=job_command("draw_report"),
    shell:
        "{params.command:q} {threads}"


rule write_workbook:
    """The workbook. For a campaign it takes longer than the page, and the two need not wait for each other."""
    input:
        job_inputs("write_workbook"),
    output:
        job_folder("write_workbook"),
    log:
        job_log("write_workbook"),
    conda:
        environment
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        command=job_command("write_workbook"),
    shell:
        "{params.command:q} {threads}"


rule publish:
    """Put the tables, the datasets and the report in place, together."""
    input:
        lambda wildcards: local_files(plan().jobs),
        lambda wildcards: local(RUN.news),
    output:
        mark=local(RUN.published_mark),
    log:
        local(f"{RUN.logs}/publish.log"),
    localrule: True
    conda:
        environment
    params:
        command=lambda wildcards, output: RUN.command("publish", RUN.publication(plan()), output.mark),
    shell:
        "{params.command:q} {threads}"


rule report:
    """Names what `publish` has put in place. Snakemake would delete or restore these, were they its output."""
    input:
        local(RUN.published_mark),
    output:
        [local(report(path, category="Tables")) for path in RUN.tables],
        [local(report(path, category="Report")) for path in RUN.report],
    localrule: True
