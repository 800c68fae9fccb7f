"""The command `new-plugin`."""

from __future__ import annotations

import re
import string
from pathlib import Path
from typing import Annotated

import typer

from prodplan.cli.output import say
from prodplan.discovery import installed
from prodplan.errors import InputError
from prodplan.files.writing import written_whole
from prodplan.shipped import shipped
from prodplan.text import quoted


def new_plugin(
    name: Annotated[str, typer.Argument(help="The method's name, such as my-model.")],
) -> None:
    """Write a working plugin package, with a test, to the folder NAME."""
    folder = Path(name)
    method = re.sub(r"^prodplan[-_]", "", folder.name.lower()).replace("_", "-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", method) or method == "auto":
        raise InputError(
            f"{quoted(folder.name)} cannot name a plugin. Use letters, digits and hyphens, "
            "starting with a letter, such as my-model."
        )
    module = f"prodplan_{method.replace('-', '_')}"
    for offer in installed().methods.values():
        if method == offer.method.name or module == offer.method.problem.__module__.split(".")[0]:
            raise InputError(f"{offer.package} already uses the name {method}. Choose another.")
    if folder.exists():
        raise InputError(f"{folder} already exists. Choose another name, or remove it.")
    words = {"method": method, "module": module}
    with written_whole(folder) as draft:
        draft.mkdir()
        for template in sorted(shipped("examples").joinpath("plugin-template").glob("*.in")):
            file_name = template.stem.replace("MODULE", module)
            text = string.Template(template.read_text(encoding="utf-8")).substitute(words)
            (draft / file_name).write_text(text, encoding="utf-8")
    say(f"Wrote {folder}. The formulation is in {folder / module}.py. Next:")
    say(f"  pip install -e '{folder if folder.is_absolute() else f'./{folder}'}[test]'")
    say(f"  pytest {folder}")
    say(f"  prodplan show {method}")
