"""How a record of options becomes a function's keywords, and the ``Args`` of its docstring."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from diagate.options.declaration import Option, Options, Record

Keywords = ParamSpec("Keywords")
Returned = TypeVar("Returned", covariant=True)
DOCSTRING_WIDTH = 112
_INDENT = " " * 4
_PROGRESS = "A function that is called with short messages. Default: none."


class Function(Protocol[Keywords, Returned]):
    """How a type checker sees a function with keywords."""

    def __call__(
        self, code: Any = None, circuit: Any = None, *none: Keywords.args, **keywords: Keywords.kwargs
    ) -> Returned: ...


def with_keywords(
    record: Callable[Keywords, Record],
) -> Callable[[Callable[..., Returned]], Function[Keywords, Returned]]:
    """Callers of the function give keywords, and its last parameter, ``options``, gets them as a record."""

    def decorate(function: Callable[..., Returned]) -> Function[Keywords, Returned]:
        *leading, _ = (own := inspect.signature(function)).parameters.values()
        signature = own.replace(parameters=[*leading, *inspect.signature(record).parameters.values()])

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Returned:
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            first = [bound.arguments.pop(parameter.name) for parameter in leading]
            return function(*first, options=cast(Any, record)(**bound.arguments))

        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__doc__ = with_arguments(function.__doc__ or "", cast(Any, record))
        return call

    return decorate


def with_arguments(docstring: str, record: type[Options], names: list[str] | None = None) -> str:
    """The options, or those with these ``names``, follow any arguments that the docstring already has."""
    text = inspect.cleandoc(docstring)
    start, has_section, rest = text.partition("\n\nArgs:\n")
    if has_section:
        own, gap, end = rest.partition("\n\n")
    else:
        (start, gap, end), own = text.partition("\n\n>>>"), ""
    lines = [own] if own else []
    for field in fields(record):
        if names is None or field.name in names:
            entry = f"{field.name}: {_described(field.metadata.get(Option), field.default)}"
            lines += textwrap.wrap(entry, DOCSTRING_WIDTH, initial_indent=_INDENT, subsequent_indent=2 * _INDENT)
    return "\n".join([start, "", "Args:", *lines]) + gap + end


def _described(option: Option | None, default: object) -> str:
    """In Python's words, and with its default."""
    if option is None:
        return _PROGRESS
    text = re.sub(r"--([a-z-]+)", lambda flag: f"``{flag[1].replace('-', '_')}``", option.help)
    if option.kind.in_python:
        text += f" {option.kind.in_python}"
    if default is MISSING:
        return f"{text} It must be given."
    if "default" in text.lower():
        return text
    return f"{text} Default: {'False' if default is False else 'none'}."
