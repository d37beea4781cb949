"""Build some pages into the site, and run no other notebook. This is ``make page``."""

import argparse
import difflib
import gc
import sys
from pathlib import Path

from jupyter_book.sphinx import build_sphinx
from sphinx_external_toc.parsing import parse_toc_yaml

_FOLDER = "book/"
_SUFFIXES = (".ipynb", ".md")


def _page(name: str, listed: list[str]) -> str:
    """Return Sphinx's name for a page, which may be given as the path of its file."""
    for suffix in _SUFFIXES:
        name = name.removesuffix(suffix)
    name = name.removeprefix(_FOLDER)
    page = _FOLDER + name
    if not any(Path(page + suffix).is_file() for suffix in _SUFFIXES):
        names = [other.removeprefix(_FOLDER) for other in listed]
        near = " or ".join(difflib.get_close_matches(name, names))
        hint = f" Did you mean {near}?" if near else ""
        sys.exit(f"There is no {page}.ipynb or {page}.md.{hint}")
    if page not in listed:
        sys.exit(f"{page} is not in _toc.yml, so it has no place in the site.")
    return page


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("_build"))
    parser.add_argument("pages", nargs="*", help="paths relative to book/")
    options = parser.parse_args()
    if not options.pages:
        sys.exit("Name a page, as in: make page PAGE=05-abel-means")
    root, site = Path.cwd(), options.build.expanduser() / "html"
    contents = root / "_toc.yml"
    listed = list(parse_toc_yaml(contents))
    pages = [_page(name, listed) for name in options.pages]
    # Sphinx loads millions of nodes, and a search for garbage among them costs seconds.
    gc.disable()
    status = build_sphinx(
        root,
        site.absolute(),
        noconfig=True,
        path_config=root / "_config.yml",
        confoverrides={
            "external_toc_path": contents.as_posix(),
            "latex_individualpages": False,
            "only_pages": pages,
        },
        warningiserror=True,
        keep_going=True,
    )
    if status != 0:
        return 1
    for page in pages:
        print(f"Open {site / page}.html")
    return 0


if __name__ == "__main__":
    sys.exit(main())
