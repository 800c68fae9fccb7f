"""The commands that write a file: `example`, `generate`, `convert` and `export`."""

from __future__ import annotations

import shlex
import shutil
from pathlib import Path
from typing import Annotated

import typer

from prodplan.cli import arguments as arg
from prodplan.cli.output import note, say, say_json, say_table, say_unwrapped
from prodplan.domain.documents import read_document
from prodplan.domain.errors import InputError
from prodplan.domain.wording import quoted, suggestion
from prodplan.files import PROBLEM_FORMATS, load, models
from prodplan.files.problems import problem_data
from prodplan.files.writing import check_destination, format_of, written_whole
from prodplan.registry import generation
from prodplan.registry.selection import open_registry
from prodplan.registry.shipped import shipped

Output = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="OUT", help="A .json, .toml or .xlsx file, or folder/."),
]


def _examples() -> list[tuple[Path, str, str]]:
    """Each bundled example with its kind, and the summary in its first comment."""
    return [
        (
            path,
            read_document(path, ".toml")["problem"],
            path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "),
        )
        for path in sorted(shipped("examples").glob("*.toml"))
    ]


def example(
    name: Annotated[str | None, typer.Argument(help="An example, or a kind of problem.")] = None,
    output: Output = None,
) -> None:
    """List the bundled examples, or write one out."""
    examples = _examples()
    if name is None:
        say_table(("example", "problem", "summary"), ((p.stem, *rest) for p, *rest in examples))
        say()
        say("`prodplan example NAME` writes one to NAME.toml.", "dim")
        return
    stem = name.removesuffix(".toml").replace("-", "_")
    sources = [path for path, kind, _ in examples if stem == path.stem or name == kind]
    if not sources:
        advice = suggestion(stem, (path.stem for path, _, _ in examples))
        raise InputError(f"There is no example {quoted(name)}. {advice}")
    # Of a kind's examples, the plainest is the one to start from.
    source = min(sources, key=lambda path: len(load(path).features_used()))
    here = Path(source.name)
    if output is None and here.exists() and here.read_bytes() != source.read_bytes():
        raise InputError(f"{here} exists and has changes. Name another file with -o.")
    output = output or source.name
    check_destination(output, PROBLEM_FORMATS)
    if format_of(output) == ".toml":
        # A copy keeps the comments.
        with written_whole(output) as temporary:
            shutil.copyfile(source, temporary)
    else:
        load(source).save(output)
    say_unwrapped(f"Wrote {output}. Next: prodplan solve {shlex.quote(output)}")


def generate(
    problem: Annotated[str, typer.Argument(help="A kind of problem.")],
    options: arg.Options = None,
    seed: arg.Seed = 0,
    output: Output = None,
) -> None:
    """Make a random instance after the source paper's design. Without -o, print it as JSON."""
    given = arg.typed_options(options, generation.generator_for(problem).options)
    if "seed" in given:
        raise InputError("The seed is no option of the generator. Use --seed.")
    if output is not None:
        check_destination(output, PROBLEM_FORMATS)
    instance = generation.generate(problem, seed=seed, **given)
    if output is None:
        say_json(problem_data(instance))
    else:
        instance.save(output)
        note(f"Wrote {output}")


def convert(
    file: arg.ProblemFile,
    output: Annotated[
        str, typer.Argument(metavar="OUT", help="A .json, .toml or .xlsx file, or folder/.")
    ],
    overrides: arg.Overrides = None,
) -> None:
    """Write the same problem in another format."""
    problem = arg.load_problem(file, overrides)
    check_destination(output, PROBLEM_FORMATS, inputs=[file])
    problem.save(output)
    note(f"Wrote {output}")


def export(
    context: typer.Context,
    file: arg.ProblemFile,
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="OUT", help="An .lp or .mps file.")
    ],
    method: arg.MethodName = "auto",
    options: arg.Options = None,
    overrides: arg.Overrides = None,
    seed: arg.Seed = 0,
    registry: arg.RegistryFile = None,
) -> None:
    """Write a formulation as an LP or MPS file, with readable names."""
    registry = registry or context.obj
    problem = arg.load_problem(file, overrides)
    check_destination(output, models.MODEL_FORMATS, inputs=[file])
    given = arg.method_options(options, open_registry(registry), problem, method)
    models.export(problem, method, output, options=given, seed=seed, registry=registry)
    note(f"Wrote {output}")
