"""The one reader: a caller's object in, and its ``Values`` out.

Only this layer knows the containers of other libraries, their masks and their units. It may use
``_base``.
"""
