"""The command `new-plugin`."""

from __future__ import annotations

import re
import shlex
import string
from pathlib import Path
from typing import Annotated

import typer

from prodplan.cli.output import say_unwrapped
from prodplan.domain.errors import InputError
from prodplan.domain.wording import quoted
from prodplan.files.writing import written_whole
from prodplan.registry.discovery import installed
from prodplan.registry.selection import open_registry

_TEMPLATE = Path(__file__).with_name("plugin_template")


def new_plugin(
    name: Annotated[str, typer.Argument(help="The folder and method, such as my-model.")],
) -> None:
    """Write a working plugin package with a test."""
    folder = Path(name)
    method = re.sub(r"^prodplan[-_]", "", folder.name.lower()).replace("_", "-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", method) or method == "auto":
        raise InputError(
            f"{quoted(folder.name)} cannot name a plugin. Use letters, digits and hyphens, "
            "starting with a letter, such as my-model."
        )
    module = f"prodplan_{method.replace('-', '_')}"
    registry = open_registry()
    taken = {name for kind in registry.kinds() for name in (kind, *registry.names(kind))}
    if method in taken or module in installed().packages:
        raise InputError(f"The name {method} is in use: see `prodplan list`. Choose another.")
    if folder.exists():
        raise InputError(f"{folder} already exists. Choose another name, or remove it.")
    words = {"method": method, "module": module}
    with written_whole(folder) as temporary:
        temporary.mkdir()
        for template in sorted(_TEMPLATE.glob("*.in")):
            file_name = template.stem.replace("MODULE", module)
            text = string.Template(template.read_text(encoding="utf-8")).substitute(words)
            (temporary / file_name).write_text(text, encoding="utf-8")
    # Without a slash, pip would take the folder for a name to look up.
    place = str(folder) if folder.is_absolute() else f"./{folder}"
    say_unwrapped(f"Wrote {folder}. The formulation is in {folder / module}.py. Next:")
    say_unwrapped(f"  pip install -e {shlex.quote(f'{place}[test]')}")
    say_unwrapped(f"  pytest {shlex.quote(str(folder))}")
    say_unwrapped(f"  prodplan show {method}")
