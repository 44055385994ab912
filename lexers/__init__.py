"""A Pygments lexer for each language. The compilers scan with the same lexers. Internal."""
