"""The full-screen view: a second display for the same `Shell`. Start with `app.py`.

A key goes through `key_bindings` and `keyboard` to the `controller`, which runs a shell command.
Then `composer` builds the screen from `layout`, `panes` and `bars`, and `canvas` paints it.
"""
