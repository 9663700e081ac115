from hybridsize import report
from hybridsize.workflow.jobs import into_folder

into_folder(lambda job, out: report.write_workbook(report.in_cache(job), out))
