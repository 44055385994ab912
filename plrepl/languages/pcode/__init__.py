"""P-code as a language: loads, checks and writes the listings and object files of any course.

Start with `loader`. It reads rows of text (`listing`), decodes them (`dialects`), finds the
procedures (`flow`), and names the variables (`naming`). `verifier` is what `plrepl check` runs.
"""
