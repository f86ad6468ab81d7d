"""The editions that come with the product, and the area files that any brand can include."""

import re
from functools import cache
from pathlib import Path

from eligibility.edition import Edition, EditionError, parse_edition
from eligibility.edition.reader import parse_toml

OFFERS = Path(__file__).parent / "offers"
INCLUDE_LINE = re.compile(r"^[ \t]*include[ \t]*=.*$", re.MULTILINE)


def shipped_files() -> list[Path]:
    return sorted(OFFERS.glob("*.toml"))


def shipped_sources() -> dict[str, str]:
    """Self-contained sources by offer code, which is also each file's name."""
    return dict(_composed())


@cache
def shipped_edition(code: str) -> Edition:
    return parse_edition(_composed()[code])


def compose(source: str) -> str:
    """Replace `include = "tokyo"` by that area file, so that the result stands alone for good.

    An area file holds only tables, and so can follow any brand's file as it is.
    """
    name = parse_toml(source).get("include")
    if name is None:
        return source
    areas = _read(OFFERS / "areas")
    if not isinstance(name, str) or name not in areas:
        raise EditionError([f"include: 取り込めるエリアは {'、'.join(areas)} です。"])
    brand = INCLUDE_LINE.sub(f'# The area file "{name}" is included below.', source, count=1)
    return f"{brand.rstrip()}\n\n{areas[name]}"


@cache
def _composed() -> dict[str, str]:
    return {code: compose(source) for code, source in _read(OFFERS).items()}


def _read(folder: Path) -> dict[str, str]:
    return {path.stem: path.read_text("utf-8") for path in sorted(folder.glob("*.toml"))}
