rule publish_stage:
    """Put all that the study has made so far in the results folder, together."""
    input:
        folders=lambda wildcards: local_files(plan().needed_by(wildcards.target)),
        news=lambda wildcards: local(RUN.news(wildcards.target)),
    output:
        published("{target}"),
    log:
        local(f"{RUN.logs}/publish_{{target}}.log"),
    localrule: True
    conda:
        environment
    params:
        script=python("publish.py", alone=True),
        settings=lambda wildcards, output: RUN.own_settings("publish", RUN.publication(plan())),
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"


# The next three rules only name what has been published, so that any of it can be asked for. Snakemake would
# delete these files before each run, were they the output of the rule above.


rule report:
    """Publish everything: the hourly files, the tables, the page and the workbook."""
    input:
        published("report"),
    output:
        [local(report(path, category="Tables")) for path in RUN.tables],
        [local(report(path, category="Report")) for path in RUN.report],
    localrule: True


rule hourly_file:
    input:
        publication_of_dataset,
    output:
        local(f"{RUN.results}/sites/{{site}}/{{dataset,weather|load|profiles|dispatch}}.nc"),
    localrule: True


rule figure:
    input:
        published("report"),
    output:
        local(f"{RUN.results}/figures/{{figure}}"),
    localrule: True


rule archive:
    """Pack the study, its inputs and its results in one file, which `hybridsize verify` runs again."""
    input:
        results=local_files(RUN.tables + RUN.report),
        download=local_files([RUN.download_mark] if RUN.download["sites"] else []),
        news=lambda wildcards: local(RUN.news("archive")),
    output:
        local(update(RUN.archive)),
    log:
        local(f"{RUN.logs}/archive.log"),
    localrule: True
    conda:
        environment
    params:
        script=python("archive.py", alone=True),
        settings=lambda wildcards, output: RUN.own_settings("archive", plan().archive_job()),
    shell:
        "{params.script:q} {params.settings:q} {output:q} --log {log:q}"
