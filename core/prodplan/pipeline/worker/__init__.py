"""Processes that run solves, so that a hang or a crash costs the caller nothing.

A worker is a fresh interpreter that talks over its standard streams. It never imports the
caller's main module, so a script needs no `__main__` guard. Unlike the worker of an executor, it
can send news while it works, and it can be killed alone.
"""
