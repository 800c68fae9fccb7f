"""The `prodplan` command in this process, which is far quicker than a new one."""

import contextlib
import io
import runpy
import signal
import warnings
from unittest import mock

import typer


def printed(*arguments):
    """What a command that succeeds prints."""
    handler = signal.getsignal(signal.SIGINT)
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with (
        mock.patch("sys.argv", ["prodplan", *map(str, arguments)]),
        contextlib.redirect_stdout(output),
        warnings.catch_warnings(),
    ):
        try:
            runpy.run_module("prodplan", run_name="__main__")
        except SystemExit as ending:
            assert not ending.code, output.buffer.getvalue()
        finally:
            signal.signal(signal.SIGINT, handler)
    return output.buffer.getvalue().decode()


def root_command():
    """The parser that `prodplan` would run, wherever in the package it is put together."""
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as run:
        printed()
    return typer.main.get_command(run.call_args.args[0])
