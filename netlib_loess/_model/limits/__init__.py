"""The one place that makes limits: for every kind of fit, the plots and the command line.

docs/limits.md gives the formulas, and the levels that they were measured to hold.
"""
