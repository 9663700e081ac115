"""Any file to a clean table with times: the one layer under weather, loads and site lists."""
