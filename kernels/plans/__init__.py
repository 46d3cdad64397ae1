"""The dispatcher and its walkers, as scalar code that the CPU and the GPU both compile.

Every function takes `shop`, the shop's table; `own`, one walker's memory; and `at`, which says
where things are in both. cpu_reference/dispatch.py and plans.py define what they do.
"""
