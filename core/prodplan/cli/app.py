"""Puts the commands together, and turns errors into messages and exit statuses."""

from __future__ import annotations

import atexit
import gc
import importlib.metadata
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from prodplan.cli import browse, compare, files, new_plugin, plans, solve
from prodplan.cli.arguments import RegistryFile
from prodplan.cli.output import INTERRUPTED, complain_of, say, warn

app = typer.Typer(
    help="Production planning with checked plans. Start with `prodplan example`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"prodplan {importlib.metadata.version('prodplan')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    registry: RegistryFile = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    context.obj = registry


app.command("list")(browse.list_methods)
app.command()(browse.show)
app.command()(solve.solve)
app.command()(plans.check)
app.command()(plans.roll)
app.command()(compare.compare)
app.command()(files.example)
app.command()(files.generate)
app.command()(files.convert)
app.command()(files.export)
app.command()(new_plugin.new_plugin)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(str(message))


def main() -> None:
    # A command makes next to no cyclic garbage, and looking for it takes a fifth of a short one.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.showwarning = _show_warning
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        app(prog_name="prodplan")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        sys.exit(complain_of(error))
