"""A MkDocs hook that fails the build when a page names a path of the project that does not exist."""

import logging
import re
from functools import cache
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page

_FOLDERS = (
    "api_spec",
    "benchmarks",
    "deploy",
    "docs",
    "examples",
    "lineshare",
    "services",
    "tests",
    "workers",
)
_FROM_THE_ROOT = re.compile(rf"(?<![\w./~-])(?:{'|'.join(_FOLDERS)})/[\w./-]*[\w/]")
_PART_OF_A_PATH = re.compile(r"`(\w[\w./-]*(?:/|\.(?:py|js|lua|toml|yml|yaml)))`")
_BENCHMARK = re.compile(r"`benchmarks\.([a-z_]+)")


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, **_: Any) -> None:
    root = Path(config.docs_dir).parent
    text = re.sub(r"\]\([^)]*\)", "]", markdown)
    whole = [*_FROM_THE_ROOT.findall(text), *(f"benchmarks/{name}.py" for name in _BENCHMARK.findall(text))]
    missing = {path for path in whole if not (root / path).exists()} | {
        part
        for part in _PART_OF_A_PATH.findall(text)
        if not any(path.endswith(f"/{part.rstrip('/')}") for path in _paths(root))
    }
    for path in sorted(missing):
        logging.getLogger("mkdocs.hooks").warning(f"{page.file.src_uri} names {path}, which does not exist.")


@cache
def _paths(root: Path) -> list[str]:
    within = (path for folder in _FOLDERS for path in (root / folder).rglob("*"))
    return [path.as_posix() for path in (*root.iterdir(), *within)]
