"""One sparse program, one result, one file for each back end."""
