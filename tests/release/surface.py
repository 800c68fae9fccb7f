"""Describes all that a program or a script can use of the prodplan that is on the path.

The description maps a name to its facts. Among them, `parameters` holds a [name, kind] for each
that is required and a [name, kind, default] for each that is not.

    python -m tests.release.surface > tests/release/VERSION.json
"""

import importlib
import importlib.metadata
import inspect
import json

import attrs

import prodplan
from tests.release.console import printed, root_command

PACKAGES = ("lotsizing", "stochastic", "flowline", "routing", "multiplant", "decomposition")
MODULES = ("prodplan", "prodplan.toolkit", "prodplan.testing", *(f"prodplan_{p}" for p in PACKAGES))
MADE_BY_PRODPLAN = ("Context", "Helper")
# These set their attributes in `__init__`, so only an instance shows them.
SAMPLE_ARGUMENTS = {"InputError": ["A fault."], "Interrupted": [None], "BlockProgram": ["min"]}
KINDS = {
    inspect.Parameter.POSITIONAL_ONLY: "positional",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "either",
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
    inspect.Parameter.VAR_KEYWORD: "**",
}


def surface():
    return dict([*of_modules(), *of_methods(), *of_command("$ prodplan", root_command())])


def of_modules():
    things = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in map(importlib.import_module, MODULES)
        for name in module.__all__
    }
    public = {thing: name for name, thing in things.items() if inspect.isclass(thing)}
    for name, thing in things.items():
        if inspect.isclass(thing):
            yield from of_class(name, thing, public)
        elif inspect.isfunction(thing):
            yield name, {"parameters": parameters(thing)}
        else:
            yield name, {"value": thing} if isinstance(thing, int | float | str) else {}


def of_class(name, cls, public):
    """`public` names the public classes. Of the other bases, only the built-in ones count."""
    short = name.rpartition(".")[2]
    built_in = [base for base in cls.__mro__ if base.__module__ == "builtins"]
    bases = [public[base] for base in cls.__mro__[1:] if base in public]
    facts = {"bases": bases + [base.__name__ for base in built_in[:-1]]}
    if short not in MADE_BY_PRODPLAN:
        facts["parameters"] = parameters(cls)
        facts["abstract"] = sorted(getattr(cls, "__abstractmethods__", ()))
    if issubclass(cls, tuple):
        facts["length"] = len(cls._fields)
    if issubclass(cls, prodplan.Problem) and hasattr(cls, "kind"):
        facts |= {"kind": cls.kind, "plan": public.get(cls.plan_type)}
    members = {*dir(cls), *(key for base in cls.__mro__ for key in inspect.get_annotations(base))}
    if attrs.has(cls):
        members |= set(attrs.fields_dict(cls))
    if short in SAMPLE_ARGUMENTS:
        members |= set(dir(cls(*SAMPLE_ARGUMENTS[short])))
    members = sorted(m for m in members - set(dir(built_in[0])) if not m.startswith("_"))
    routines = [each for each in members if inspect.isroutine(inspect.getattr_static(cls, each, 0))]
    routines = [each for each in routines if callable(getattr(cls, each))]
    yield name, facts | {"attributes": [each for each in members if each not in routines]}
    for each in routines:
        takes_self = inspect.isfunction(inspect.getattr_static(cls, each))
        yield f"{name}.{each}", {"parameters": parameters(getattr(cls, each))[takes_self:]}


def parameters(function):
    try:
        signature = inspect.signature(function)
    except ValueError:
        # An exception without a constructor of its own.
        return [["args", "*", ""]]
    fields = attrs.fields(function) if inspect.isclass(function) and attrs.has(function) else ()
    factories = {f.alias: f.default for f in fields if isinstance(f.default, attrs.Factory)}
    described = []
    for name, each in signature.parameters.items():
        default = [] if each.default is each.empty else [in_words(each.default)]
        if name in factories:
            made = factories[name]
            default = ["worked out" if made.takes_self else in_words(made.factory())]
        kind = KINDS[each.kind]
        described.append([name, kind, *([""] if "*" in kind else default)])
    return described


def in_words(default):
    """A default, without the name of any module or private class."""
    if inspect.isclass(default) and attrs.has(default):
        return f"a class of {len(attrs.fields(default))} fields"
    return "a function" if inspect.isroutine(default) else repr(default)


def of_methods():
    for method in prodplan.methods():
        facts = {"kind": method.kind, "parameters": parameters(method.options)}
        yield f"method {method.full_name}", facts
    for point in importlib.metadata.distribution("prodplan").entry_points.select(group="prodplan"):
        for generator in getattr(point.load(), "prodplan_generators", list)():
            facts = {"parameters": parameters(generator.options)}
            yield f"generator {generator.problem.kind}", facts
    for row in json.loads(printed("list", "--json")):
        facts = {"keys": list(row), "kind": row["kind"], "package": row["package"]}
        yield f"listed {row['problem']}/{row['name']}", facts


def of_command(name, command):
    described = []
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for at, each in enumerate(arguments, 1):
        kind = "positional" if each.nargs == 1 else "*"
        described.append([f"argument {at}", kind, *([] if each.required else [repr(each.default)])])
    for each in (each for each in command.params if each not in arguments):
        takes = "switch" if each.is_flag else "values" if each.multiple else "value"
        default = [] if each.required else [repr(each.default)]
        for flag in (*each.opts, *each.secondary_opts):
            # The long flag is part of the kind, so that a short one cannot pass to another.
            described.append([flag, f"{takes} {max(each.opts, key=len)}", *default])
    yield name, {"parameters": described}
    if help_flags := command.context_settings.get("help_option_names"):
        yield f"{name} help", {"flags": help_flags}
    for word, inner in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", inner)


if __name__ == "__main__":
    lines = (f"  {json.dumps(name)}: {json.dumps(facts)}" for name, facts in surface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
