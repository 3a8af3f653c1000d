"""Drop-in replacements for the interfaces of other packages: `skmisc` and `statsmodels`."""
