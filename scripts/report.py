from pathlib import Path

from hybridsize import report
from hybridsize.workflow.jobs import logged

with logged(snakemake.log[0]):
    for earlier_mark in Path(snakemake.output.mark).parent.iterdir():
        earlier_mark.unlink()
    report.build(Path(snakemake.params.results))
