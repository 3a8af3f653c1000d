"""``smooth`` and ``lowess``, which give values alone, laid out as y was."""
