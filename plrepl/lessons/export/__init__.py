"""Exports a run or a lecture as one offline page. Python records the steps; the page only draws.

Start with `run`, which uses `step_recorder` to fill a `recording`. In the page, see `controls.js`.
"""
