from functools import cache
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {node["id"] for node in parsed(path).select("[id]")}


def test_every_link_leads_somewhere(site):
    broken = []
    for path in (site / "book").glob("*.html"):
        for link in parsed(path).select("a[href]"):
            url = urlsplit(link["href"])
            if not url.scheme:
                target = (
                    (path.parent / unquote(url.path)).resolve() if url.path else path
                )
                if not target.exists() or (
                    url.fragment and url.fragment not in anchors(target)
                ):
                    broken.append((path.name, link["href"]))
    assert not broken


def test_no_page_weighs_over_3_mb(site):
    for path in (site / "book").glob("*.html"):
        images = [image["src"] for image in parsed(path).select("img")]
        files = [path.parent / src for src in images if not src.startswith("data:")]
        assert sum(file.stat().st_size for file in [path, *files]) < 3e6, path.name


def test_every_notebook_can_be_downloaded(site):
    notebooks = list((site.parents[1] / "book").glob("*.ipynb"))
    assert notebooks
    for notebook in notebooks:
        link = parsed(site / "book" / f"{notebook.stem}.html").select_one(
            "a.btn-download-source-button"
        )
        assert (site / "book" / link["href"]).read_bytes() == notebook.read_bytes()
