"""What every layer needs: messages, number checks, safe file writing and child processes.

It uses no other part of the package.
"""
