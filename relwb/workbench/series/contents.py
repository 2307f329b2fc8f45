"""The series of notebooks: which there are, and the page of all their claims."""

from collections.abc import Sequence
from pathlib import Path

from relwb.core.errors import InputError
from relwb.workbench.series.claim_table import VERDICTS, as_markdown, claims_table, markdown_table, tally
from relwb.workbench.series.runner import Outcome


def select(folder: Path, names: Sequence[str]) -> list[Path]:
    """The notebooks that the names stand for, in the order of the series."""
    series = sorted(folder.glob("[0-9]*.ipynb"))
    if not series:
        raise InputError(f"There are no numbered notebooks in {folder}.")
    return sorted({_find(name, series) for name in names}) or series


def _find(name: str, series: list[Path]) -> Path:
    wanted = Path(name).name.removesuffix(".ipynb").lower()
    if wanted.isdecimal():
        found = [path for path in series if path.stem.split("_")[0].lstrip("0") == wanted.lstrip("0")]
    else:
        found = [path for path in series if wanted == path.stem.lower()]
        found = found or [path for path in series if wanted and wanted in path.stem.lower()]
    if len(found) != 1:
        problem = "Several notebooks match" if found else "No notebook matches"
        raise InputError(f"{problem} {name!r}. Choose from: {', '.join(p.stem for p in found or series)}.")
    return found[0]


def claims_page(outcomes: Sequence[Outcome]) -> str:
    """The claims of all the notebooks, as one Markdown page."""
    claims = [claim for outcome in outcomes for claim in outcome.claims]
    parts = [
        "# Claims",
        f"Written by `relwb reproduce` from the notebooks' results: {tally(claims)}.",
        markdown_table(["verdict", "meaning"], list(VERDICTS.items())),
    ]
    for outcome in outcomes:
        parts.append(f"## {outcome.name}")
        if outcome.failure:
            parts.append(f"**No result:** {as_markdown(outcome.failure)}")
        else:
            parts += [outcome.caption, claims_table(outcome.claims)]
    return "\n\n".join(filter(None, parts)) + "\n"
