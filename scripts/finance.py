from hybridsize.stages import finance
from hybridsize.workflow.jobs import into_folder

into_folder(finance.run)
