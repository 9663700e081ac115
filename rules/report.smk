rule report:
    """The page, the workbook and the map's data, from the stored results alone."""
    input:
        rules.publish.output,
    output:
        update(report(f"{RUN.results}/report.html", category="Report")),
        update(report(f"{RUN.results}/summary.xlsx", category="Report")),
        update(report(f"{RUN.results}/sites.geojson", category="Report")),
        mark=touch(RUN.report_mark),  # named by the report's code, so that new code makes a new report
    log:
        f"{RUN.logs}/report.log",
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        results=RUN.results,
    script:
        "../scripts/report.py"
