"""Typed records: how a class declares its fields, and how plain data becomes one."""
