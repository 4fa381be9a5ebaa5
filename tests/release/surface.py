"""Prints the public surface of whichever Leadline is on the path, a fact to a line."""

import enum
import importlib
import inspect

import typer

from leadline_cli.main import app

PACKAGES = ("leadline", "leadline_exporters", "leadline_client")


def of_callable(name, function):
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = index if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name
        yield f"{name} takes {parameter.name} at {place}"
        default = parameter.default
        if default is parameter.empty:
            if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                yield f"{name} requires {parameter.name}"
        elif type(default).__name__.endswith("Options"):  # their own defaults are listed with their class
            yield f"{name} has a default for {parameter.name}"
        else:
            yield f"{name} has the default {parameter.name}={default!r}"


def of_class(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__)
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
    elif not issubclass(kind, Exception):
        yield from of_callable(name, kind)
        for member, value in inspect.getmembers(kind):
            if not member.startswith("_") or member in ("__enter__", "__aenter__"):
                yield f"{name} has {member}"
                if inspect.isroutine(value):
                    yield from of_callable(f"{name}.{member}", value)


def of_command(name, command):
    yield f"{name} is a command"
    for parameter in command.params:
        for flag in parameter.opts:
            yield f"{name} takes {flag}{'' if getattr(parameter, 'is_flag', False) else ' VALUE'}"
        if parameter.envvar:
            yield f"{name} reads {parameter.envvar}"
        if parameter.required:
            yield f"{name} requires {parameter.opts[0]}"
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", subcommand)


def facts():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value = getattr(package, name)
            yield from (of_class if inspect.isclass(value) else of_callable)(
                f"{package.__name__}.{name}", value
            )
    yield from of_command("leadline", typer.main.get_command(app))


if __name__ == "__main__":
    print(*facts(), sep="\n")
