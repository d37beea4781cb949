"""A Sphinx extension that links each lesson to its code, and each reference entry back.

The pages of source are written by ``sphinx.ext.viewcode``.
"""

import re
import shutil
from typing import Any, NamedTuple

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.ext.viewcode import OUTPUT_DIRNAME, viewcode_anchor
from sphinx.util.nodes import make_refnode

# What each lesson teaches, as names in radonlib. The lesson links to the entry and the
# source of each function, and the entry links back. A folder, which ends in "/", serves
# those of its entries that no lesson names.
_TAUGHT = {
    "01-radon-transform": ["project", "backproject", "geometry/", "phantoms/"],
    "02-filtered-backprojection": ["fbp", "transform.filter_and_backproject"],
    "03-why-inversion-is-hard": ["operator"],
    "04-iterative-methods": ["sirt", "cgls"],
    "04b-priors": ["tv", "methods.tv.choose"],
    "05-abel-means": ["abel_means", "methods/abel/"],
    "06-optimal-recovery": ["optimal_recovery", "methods/recovery/"],
    "07-direct-sampling": ["dsm", "methods/sampling/"],
    "07b-direct-sampling-experiments": ["dsm", "transform.taper_wedges"],
    "08-limited-angles": ["lark", "methods/limited/"],
    "08b-approximate-inverse": ["lark", "methods/limited/"],
    "08c-lark-and-clark": ["lark", "clark", "methods/limited/"],
    "08d-lark-on-real-data": ["lark", "clark", "methods/limited/"],
    "09-lambda-tomography": ["lambda_tomography", "methods/resolution/"],
    "09b-resolution": ["methods.resolution.Operator", "methods/resolution/"],
    "10-measured-data": ["read", "find_center", "scans.diagnose", "scans/"],
    "11-what-a-prior-is-worth": ["binary"],
    "12-which-method": ["contest.run", "contest.tune", "contest/"],
    "13-open-questions": ["lark", "lambda_tomography", "dsm"],
}
_API = "book/reference/api"
_BACK_LINK = re.compile(
    r'(id="(?P<anchor>[\w.]+)">\s*<a class="viewcode-back" href="[^#]*#)[^"]*'
)


class _Source(NamedTuple):
    page: str
    anchor: str

    @property
    def path(self) -> str:
        """The module's place in the package, such as "methods/fbp"."""
        return self.page.removeprefix(f"{OUTPUT_DIRNAME}/radonlib/")


def _sources(env: BuildEnvironment) -> dict[str, _Source]:
    """Return the source of each entry, by its full name."""
    sources: dict[str, _Source] = env.metadata[_API].setdefault("sources", {})
    return sources


def _link(app: Sphinx, tree: Any) -> None:
    page = app.env.docname
    if page == _API:
        _link_entries(app.env, tree)
    elif taught := _TAUGHT.get(page.removeprefix("book/")):
        links = [_function(page, name) for name in taught if not name.endswith("/")]
        line = _sentence("In the library: ", links)
        tree.next_node(nodes.section).insert(1, line)


def _link_entries(env: BuildEnvironment, tree: Any) -> None:
    for anchor in list(tree.findall(viewcode_anchor)):
        signature = anchor.parent
        name, source = (
            signature["ids"][0],
            _Source(anchor["reftarget"], anchor["refid"]),
        )
        _sources(env)[name] = source
        if not signature["class"] and (lessons := _lessons(name, source)):
            links = [
                _reference(_API, "std", "doc", f"/book/{lesson}") for lesson in lessons
            ]
            # The first paragraph says what the entry is for.
            signature.parent[-1].insert(1, _sentence("Taught in: ", links))


def _lessons(name: str, source: _Source) -> list[str]:
    name = name.removeprefix("radonlib.")
    by_name = [lesson for lesson, taught in _TAUGHT.items() if name in taught]
    return by_name or [
        lesson
        for lesson, taught in _TAUGHT.items()
        if any(item.endswith("/") and source.path.startswith(item) for item in taught)
    ]


def _function(page: str, name: str) -> Any:
    entry = _reference(
        page, "py", "obj", f"radonlib.{name}", nodes.literal("", f"rl.{name}")
    )
    source = _reference(page, "", "source", f"radonlib.{name}")
    return nodes.inline("", "", entry, nodes.Text(" in "), source)


def _reference(page: str, domain: str, kind: str, target: str, text: Any = None) -> Any:
    options = {
        "refdoc": page,
        "refdomain": domain,
        "reftype": kind,
        "reftarget": target,
    }
    text = text or nodes.inline("", target)
    return addnodes.pending_xref("", text, refexplicit=False, refwarn=True, **options)


def _sentence(lead: str, links: list[Any]) -> Any:
    line = nodes.paragraph("", lead, classes=["see-also"])
    for link in links:
        line += [link, nodes.Text("." if link is links[-1] else "; ")]
    return line


def _resolve_source(app: Sphinx, env: BuildEnvironment, link: Any, text: Any) -> Any:
    source = (
        _sources(env).get(link["reftarget"]) if link["reftype"] == "source" else None
    )
    if source is None:
        return None
    file = nodes.inline("", f"{source.path}.py")
    if app.builder.name != "html":
        return file
    return make_refnode(app.builder, link["refdoc"], source.page, source.anchor, file)


def _mend_back_links(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """viewcode wrongly takes all the names of one file to be in one public module."""
    if page.startswith(OUTPUT_DIRNAME):
        names = {source: name for name, source in _sources(app.env).items()}
        context["body"] = _BACK_LINK.sub(
            lambda found: found[1] + names[_Source(page, found["anchor"])],
            context["body"],
        )


def _drop_old_sources(app: Sphinx) -> None:
    """viewcode would keep the page of an unchanged module, with its old sidebar."""
    if not app.config.only_pages:
        shutil.rmtree(app.outdir / OUTPUT_DIRNAME, ignore_errors=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("builder-inited", _drop_old_sources)
    # viewcode has found the sources by then.
    app.connect("doctree-read", _link, priority=600)
    app.connect("missing-reference", _resolve_source)
    app.connect("html-page-context", _mend_back_links)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
