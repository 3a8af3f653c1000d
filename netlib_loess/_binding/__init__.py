"""The engine from Python: the five calls on ctypes structs, and its stages through f2py.

It may use ``_inputs`` and the layers below it.
"""
