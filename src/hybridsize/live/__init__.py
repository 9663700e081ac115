"""`hybridsize serve`: a page on which a study is set up, and whose design follows each change."""
