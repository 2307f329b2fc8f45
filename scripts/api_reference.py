"""Write docs/api.md from the docstrings. `make docs` runs this."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

import relwb
from scripts.public_interface import attributes, documented_attributes, members, modules, parameters

PAGE = Path(__file__).parent.parent / "docs/api.md"
_OPENING = """# API reference

`make docs` writes this page from the docstrings, which `help()` shows too, with their examples.
What it lists is public, and stays in later releases. Any other module or name may change."""


def page() -> str:
    found = list(modules())
    index = [
        f"| [`{module}`](#{module.replace('.', '')}) | {_docstring(module).splitlines()[0]} |"
        for module, _ in found
    ]
    parts, homes = [_OPENING, "\n".join(["| module | what it holds |", "| --- | --- |", *index])], {}
    for module, contents in found:
        parts += [f"## {module}", *_markdown(_docstring(module).partition("\n\n")[2])]
        for name, value in contents.items():
            home = homes.setdefault(id(value), module)
            parts += (
                _entry(name, value) if home == module else [f"### `{name}`", f"The same as `{home}.{name}`."]
            )
    return "\n\n".join(parts) + "\n"


def _docstring(module: str) -> str:
    """The lazy modules' later paragraphs are for maintainers."""
    value = reduce(getattr, module.split(".")[1:], relwb)
    text = inspect.getdoc(value) or ""
    return text.partition("\n\n")[0] if "__getattr__" in vars(value) else text


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if not callable(value):
        yield f"A {type(value).__name__} with the keys {', '.join(f'`{key}`' for key in value)}."
        return
    if signature := parameters(name, value):
        yield f"```text\n{name}{signature}\n```"
    yield from _markdown(inspect.getdoc(value) or "")
    if inspect.isclass(value):
        described = documented_attributes(value)
        if names := [name for name in attributes(value) if name not in described]:
            yield f"Fields: {', '.join(f'`{field}`' for field in names)}."
        if listed := [_member(*member) for member in members(value).items() if member[0] not in described]:
            yield from ["**Members**", "\n".join(listed)]


def _member(name: str, value: Any) -> str:
    text = re.split(r"\n\n(?=\w+\n-{3,})", inspect.cleandoc(value.__doc__ or ""))[0]
    return f"- `{name}{parameters(name, value)}`" + f": {' '.join(text.split())}" * bool(text)


def _markdown(docstring: str) -> Iterator[str]:
    """From NumPy's style, with an entry on one line as in ``name : meaning``."""
    summary, *sections = re.split(r"(?m)^(\w+)\n-{3,}\n", docstring)
    for title, text in [("", summary), *zip(sections[::2], sections[1::2], strict=True)]:
        if title == "Examples" or not text.strip():
            continue
        if title:
            yield f"**{title}**"
        if title == "Raises":
            text = re.sub(r"(?m)^(\w+)\n    ", r"\1 : ", text)
        # Every second piece is a table.
        for place, piece in enumerate(re.split(r"(?ms)^( *===[ =]+\n.*?\n *===[ =]+)$", text)):
            if place % 2:
                yield f"```text\n{textwrap.dedent(piece)}\n```"
            elif piece.strip():
                yield re.sub(r"(?m)^([\w*][\w*, ]*?) : ", r"- `\1`: ", piece.strip()).replace(
                    "\n    ", "\n  "
                )


if __name__ == "__main__":
    PAGE.write_text(page())
