"""The C-like PL/0: dynamically typed, with functions, arrays and the operators of C."""

# How a listing starts. It is here so that telling one from source loads nothing.
MARK = "// plrepl clike code, format"
