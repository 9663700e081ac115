from pathlib import Path

from hybridsize import report
from hybridsize.report.stored import Results
from hybridsize.workflow.jobs import into_folder

into_folder(lambda job, out: report.draw(Results(Path(job["tables"]), job["places"]), out))
