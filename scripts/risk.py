from hybridsize.stages import risk
from hybridsize.workflow.jobs import into_folder

into_folder(risk.run)
