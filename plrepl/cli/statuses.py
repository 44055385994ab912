"""The exit statuses. Scripts rely on them."""

OK = 0
ERRORS = 1  # the file has errors, differs, or fails its test
USAGE = 2  # bad usage, or a file that cannot be read or written
FAULT = 3
LIMIT = 4  # the step limit, or a proven endless loop
BUG = 70  # a bug in plrepl itself
INTERRUPTED = 130

# By the value of the status with which a run ended.
BY_RUN_STATUS = {"halted": OK, "error": ERRORS, "fault": FAULT, "limit": LIMIT}
