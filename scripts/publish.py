from pathlib import Path

from hybridsize.stages import publish
from hybridsize.workflow.jobs import logged

with logged(snakemake.log[0]):
    publish.run(Path(snakemake.input[0]), Path(snakemake.params.results), snakemake.params.jobs)
    Path(snakemake.output.mark).write_text(snakemake.input[0], "utf-8")
