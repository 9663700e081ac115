"""From optimizers' answers to the rows of the result tables, and those tables as files."""
