"""Prepare the pages for paper: no folded code, a still for each slider, no HTML."""

import re
import unicodedata
from base64 import b64decode
from hashlib import sha256
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.transforms.post_transforms import SphinxPostTransform

from localforecast.textbook.publishing.html_to_latex import to_latex

_FOLDED = {"setup", "figure", "check", "fold"}
_OPENING_FRAME = re.compile(r'base64,([^"]+)" data-key="[^"]*">')
_SETTING = re.compile(r"<span>(.*?)</span>.*?<output>(.*?)</output>")
_RECORD_LINK = re.compile(r'<a href="[^"#]*#(record-[^"]+)">')
_TAG = re.compile(r"\\tag\{[^}]*\}")
_PREAMBLE = r"""
\usepackage{adjustbox,booktabs}
\setcounter{secnumdepth}{-2}
\setcounter{tocdepth}{1}
\renewcommand{\thefigure}{\arabic{figure}}
\setlength{\emergencystretch}{3em}
\protected\def\sphinxstyletheadfamily
  {\sffamily\footnotesize\raggedright\arraybackslash\hyphenpenalty=10000\relax}
\renewenvironment{sphinxthebibliography}[1]
  {\def\chapter*##1{}\begin{thebibliography}{#1}}{\end{thebibliography}}
\providecommand{\lt}{<}\providecommand{\gt}{>}
"""


def _latex(text: str) -> Any:
    return nodes.raw("", text, format="latex")


class ForPaper(SphinxPostTransform):
    """Runs before MyST-NB chooses among the forms of each output."""

    default_priority = 3
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        """Rewrite the whole book's tree."""
        for node in list(self.document.findall(nodes.container)):
            if node.get("nb_element") == "cell_code":
                _drop_folded_code(node)
            elif node.get("nb_element") == "mime_bundle":
                self._print_output(node)
        for raw in list(self.document.findall(nodes.raw)):
            _print_markup(raw)
        for formula in list(self.document.findall(nodes.math_block)):
            _fit_formula(formula)
        for table in self.document.findall(nodes.table):
            _share_width(table)
        for kind in (nodes.admonition, nodes.math_block):
            for stated in list(self.document.findall(kind)):
                _label(stated)

    def _print_output(self, bundle: Any) -> None:
        forms = {child["mime_type"]: child for child in bundle.children}
        if "text/html" not in forms:
            return
        html = forms["text/html"].astext()
        if frame := _OPENING_FRAME.search(html):
            picture = b64decode(frame[1])
            name = f"slider-{sha256(picture).hexdigest()[:16]}.png"
            Path(self.app.outdir, name).write_bytes(picture)
            settings = "; ".join(map(" = ".join, _SETTING.findall(html)))
            note = to_latex(f"Online, a slider moves this figure. Here {settings}.")
            text = (
                rf"\par\noindent\parbox{{\linewidth}}{{\includegraphics[width=\linewidth]"
                rf"{{{name}}}\par\emph{{{note}}}}}\par"
            )
        else:
            text = rf"{{\footnotesize\raggedright\parskip=1pt {to_latex(html)}}}"
        bundle.replace_self(_latex(f"\n\n{text}\n\n"))


def _drop_folded_code(cell: Any) -> None:
    tags = set(cell["cell_metadata"].get("tags", []))
    cell["hide_mode"] = None
    if "self-check" in tags:
        cell.children.clear()
    elif tags & _FOLDED:
        cell[:] = [
            part for part in cell if part.get("nb_element") != "cell_code_source"
        ]


def _print_markup(raw: Any) -> None:
    """The record's pages write their links and line breaks in HTML."""
    text = raw.astext()
    if raw["format"] != "html":
        return
    if link := _RECORD_LINK.fullmatch(text):
        raw.replace_self(_latex(rf"\hyperref[{link[1]}]{{"))
    elif text in ("</a>", "<br>"):
        raw.replace_self(_latex("}" if text == "</a>" else " "))


def _fit_formula(formula: Any) -> None:
    """Sphinx's own wrapper forbids a tag, and lets a wide formula run off the page."""
    if formula.get("nowrap"):
        return
    text = " ".join(formula.astext().split())
    tag, body = "".join(_TAG.findall(text)), _TAG.sub("", text)
    if r"\\" in body and r"\begin" not in body:
        body = rf"\begin{{aligned}}{body}\end{{aligned}}"
    room = 0.88 if tag else 1
    boxed = rf"\adjustbox{{max width={room}\linewidth}}{{$\displaystyle {body}$}}"
    formula[:] = [nodes.Text(rf"\begin{{equation*}}{boxed}{tag}\end{{equation*}}")]
    formula["nowrap"] = True


def _share_width(table: Any) -> None:
    """Give each column a width by its longest entry, so that long entries wrap."""

    def length(cell: Any) -> int:
        texts = cell.findall(nodes.Text)
        return sum(
            len(text) for text in texts if not isinstance(text.parent, nodes.raw)
        )

    rows = [[length(cell) for cell in row] for row in table.findall(nodes.row)]
    columns = zip(table.findall(nodes.colspec), zip(*rows, strict=True), strict=True)
    for column, lengths in columns:
        column["colwidth"] = 6 + min(max(lengths), 60)
    table["classes"] = ["colwidths-given"]


def _raised_and_lowered() -> str:
    """Definitions for the small letters of xᵢ and Aᵀ, which the fonts lack."""
    lines = []
    for letter in map(chr, [*range(0x1D2C, 0x1D66), *range(0x2090, 0x209D), 0x2C7C]):
        kind, _, code = unicodedata.decomposition(letter).partition(" ")
        if code:
            plain = rf"\text{kind.strip('<>')}script{{{chr(int(code, 16))}}}"
            lines.append(rf"\catcode`{letter}=13 \protected\def{letter}{{{plain}}}")
    return "\n".join(lines)


def _label(stated: Any) -> None:
    """The LaTeX writer gives labels to targets, and not to theorems or formulas."""
    if stated["ids"]:
        stated.parent.insert(
            stated.parent.index(stated), nodes.target(ids=stated["ids"])
        )
        stated["ids"] = []


def _configure(app: Any, config: Any) -> None:
    config.latex_engine, config.latex_use_xindy = "xelatex", False
    config.latex_domain_indices = False
    config.latex_elements = {
        "papersize": "a4paper",
        "extraclassoptions": "openany",
        "figure_align": "H",
        "fncychap": "",
        "fvset": r"\fvset{fontsize=\footnotesize}",
        # Sphinx would head the contents with the caption of the first part.
        "tableofcontents": r"\def\contentsname{Contents}\sphinxtableofcontents",
        "makeindex": "",
        "printindex": "",
        "preamble": _PREAMBLE + _raised_and_lowered(),
        "sphinxsetup": "verbatimforcewraps=true, hmargin=2.6cm",
    }


def register(app: Any) -> None:
    """Add the settings and the transform that only the LaTeX builder uses."""
    app.connect("config-inited", _configure, priority=100)
    app.add_post_transform(ForPaper)
