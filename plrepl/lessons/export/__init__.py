"""A run or a lecture as one offline page. Python records each step, and the page only draws."""
