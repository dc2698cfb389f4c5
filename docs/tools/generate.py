"""Write the pages that come from the source: the reference of commands and of Python, and the tutorial's notebook."""

from __future__ import annotations

import doctest
import inspect
import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import diagate
from diagate.cli.main import app

DOCS = Path(__file__).parent.parent
NOTICE = "<!-- docs/tools/generate.py writes this page from the source. -->"
# An option that so many commands share is described once.
SHARED_BY = 5


def pages() -> dict[Path, str]:
    return {
        DOCS / "reference/commands.md": "\n\n".join(commands_page()) + "\n",
        DOCS / "reference/python.md": "\n\n".join(python_page()) + "\n",
        DOCS / "tutorial.ipynb": notebook((DOCS / "tutorial.md").read_text(encoding="utf-8")),
    }


def table(heading: str, rows: list[tuple[str, str]]) -> str:
    """Each row is some names, and what they mean."""
    lines = [f"| {names} | {meaning.replace('|', '&#124;')} |" for names, meaning in rows]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines])


def option_row(option: Any) -> tuple[str, str]:
    if option.param_type_name == "argument":
        return f"`{option.metavar}`", option.help or ""
    value = f" {option.metavar}".replace("|", "/") if option.metavar else ""
    return ", ".join(f"`{flag}{value}`" for flag in [*option.opts, *option.secondary_opts]), option.help or ""


def commands_page() -> Iterator[str]:
    commands = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    rows = {name: [option_row(option) for option in command.params] for name, command in commands.items()}
    counts = Counter(row for own in rows.values() for row in own)
    shared = [row for row, count in counts.items() if count >= SHARED_BY and row[0].startswith("`-")]
    yield from ("# Commands", NOTICE)
    yield "`diagate COMMAND --help` prints the same. The [exit status](../guides/answers.md) tells the answer."
    for name, command in commands.items():
        yield from (f"## {name}", command.help)
        if own := [row for row in rows[name] if row not in shared]:
            yield table("Option", own)
        if flags := [re.findall(r"--[\w-]+", row[0])[0] for row in rows[name] if row in shared]:
            yield f"[Shared options](#shared-options): {', '.join(f'`{flag}`' for flag in flags)}."
    yield from ("## Shared options", table("Option", shared))


def markdown(docstring: str) -> Iterator[str]:
    for paragraph in docstring.replace("``", "`").split("\n\n"):
        heading, _, rest = paragraph.partition(":\n")
        if heading in ("Args", "Attributes"):
            entries = [" ".join(entry.split()).split(": ", 1) for entry in re.split(r"\n(?=    \S)", rest)]
            rows = [(re.sub(r"\w+", r"`\g<0>`", names), meaning) for names, meaning in entries]
            yield table("Argument" if heading == "Args" else "Field", rows)
        elif paragraph.startswith(">>>"):
            yield f"```python\n{paragraph}\n```"
        else:
            yield paragraph


def call_of(name: str, function: Any) -> str:
    """With the defaults, and without the annotations."""
    own = [one for one in inspect.signature(function).parameters.values() if one.name not in ("self", "cls")]
    return f"{name}{inspect.Signature([one.replace(annotation=inspect.Parameter.empty) for one in own])}"


def members(kind: type) -> list[tuple[str, str]]:
    """The documented methods and properties, but for those that a public base class lists."""
    public = [base for base in kind.__mro__[1:] if base.__name__ in diagate.__all__ or base in (tuple, Exception)]
    rows = []
    for name in dir(kind):
        is_listed = name.startswith("_") or name in getattr(kind, "_fields", ())
        if is_listed or any(hasattr(base, name) for base in public):
            continue
        member = getattr(kind, name)
        is_method = inspect.isroutine(member) and callable(member)
        if (is_method or inspect.isdatadescriptor(member) or hasattr(member, "func")) and member.__doc__:
            meaning = " ".join(member.__doc__.partition(">>>")[0].replace("``", "`").split())
            rows.append((f"`{call_of(name, member) if is_method else name}`", meaning))
    return rows


def python_page() -> Iterator[str]:
    yield from ("# Python", NOTICE, *markdown(inspect.cleandoc(diagate.__doc__ or "")))
    named = {name: getattr(diagate, name) for name in diagate.__all__}
    yield "## Functions"
    for name, function in named.items():
        if not inspect.isclass(function):
            returned = inspect.signature(function).return_annotation
            yield from (f"### {name}", f"`{call_of(name, function)} -> {returned}`")
            yield from markdown(inspect.cleandoc(function.__doc__))
    yield "## Types"
    for name, kind in named.items():
        if inspect.isclass(kind):
            yield f"### {name}"
            yield from (f"It is also a `{base.__name__}`." for base in kind.__bases__ if base.__name__ in named)
            yield from markdown(inspect.cleandoc(kind.__doc__ or ""))
            if rows := members(kind):
                yield table("Member", rows)


def notebook(page: str) -> str:
    """A cell ends after each example that shows something."""
    cells: list[dict[str, Any]] = []
    for index, part in enumerate(re.split(r"```pycon\n(.*?)```", page, flags=re.DOTALL)):
        if index % 2 == 0:
            cells.append({"cell_type": "markdown", "source": re.sub(r"The same steps are in .*", "", part).strip()})
            continue
        source = ""
        for example in doctest.DocTestParser().get_examples(part):
            source += example.source + ("\n" if example.source.startswith("import ") else "")
            if example.want:
                cells.append({"cell_type": "code", "source": source.strip(), "execution_count": None, "outputs": []})
                source = ""
    cells = [cell | {"id": f"cell-{index}", "metadata": {}} for index, cell in enumerate(cells)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
