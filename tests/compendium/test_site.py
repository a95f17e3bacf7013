"""The built book in a real browser."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect

import predprey as pp
from predprey import chapter
from predprey.commands.reproduce.select import chapters

pytestmark = pytest.mark.slow
CONTENTS = yaml.safe_load((Path(__file__).parents[2] / "book/_toc.yml").read_bytes())
CHAPTERS = [entry for part in CONTENTS["parts"] for entry in part["chapters"]]
PAGES = ["index", *(page["file"] for c in CHAPTERS for page in (c, *c.get("sections", ())))]
PAPERS = [page.removeprefix("papers/") for page in PAGES if page.startswith("papers/")]
FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}


@pytest.mark.parametrize("name", PAGES)
def test_the_page_renders_whole_and_nothing_is_cut_off(visit, name):
    page = visit(f"{name}.html", LAPTOP)
    if name == "lookup":
        page.get_by_role("button", name="Show all").click()
    wide = page.evaluate(FAULTS)
    page.set_viewport_size(PHONE)
    narrow = page.evaluate(FAULTS)
    report = [f"1366 px: {fault}" for fault in wide["faults"]]
    report += [f"1366 px: break or shorten this, which needs {what}" for what in wide["scrolls"]]
    report += [f"390 px: {fault}" for fault in narrow["faults"]]
    if name.startswith("papers/"):
        report += [f"390 px: this needs {what}" for what in narrow["scrolls"]]
    assert not report, "\n".join(report)


def test_the_check_of_a_page_sees_hidden_errors_and_what_is_too_wide(visit):
    page = visit("bibliography.html", LAPTOP)
    extra = (
        r'<details><span class="math">\(\nosuchmacro\)</span></details>'
        rf'<div class="math">\[\sqrt{{{"x + " * 60}x}}\]</div>'
        rf'<div class="math">\[{"y + " * 60}y \tag{{3}}\]</div>'
        f'<div style="overflow: hidden"><table><tr><td><p>{"z" * 300}</td></tr></table></div>'
    )
    page.locator("article").evaluate("(e, html) => e.insertAdjacentHTML('beforeend', html)", extra)
    found = page.evaluate(FAULTS)
    assert [fault.split()[:2] for fault in found["faults"]] == [["TeX", "error"]]
    assert [r"\sqrt" in what for what in found["scrolls"]] == [True]
    expect(page.locator(".math > .tag")).to_have_text("(3)")
    expect(page.locator("table.stacked")).to_have_count(1)
    page.add_style_tag(content="table { min-width: 2000px; margin-right: -2000px !important }")
    page.locator("table").evaluate("table => table.parentElement.style.overflow = 'clip'")
    assert any(fault.startswith("cut off") for fault in page.evaluate(FAULTS)["faults"])


def test_a_visit_sees_a_script_error_a_missing_file_and_a_request_that_leaves(visit, site):
    page = visit("bibliography.html")
    outside = urljoin(site, "/claims.json")  # our own server, but no part of the site
    with page.expect_event("pageerror"):
        page.add_script_tag(content="throw Error('planted')")
    for address in (f"{site}absent.css", outside):
        page.evaluate("address => fetch(address).then(answer => answer.text())", address)
    assert visit.faults == ["planted", f"404: {site}absent.css", f"left the site: {outside}"]
    visit.faults.clear()


def test_formulas_are_typeset_as_they_come_into_view(visit):
    page = visit(f"papers/{PAPERS[0]}.html", LAPTOP)
    page.evaluate("predprey.settled()")
    formulas = page.locator("article .math")
    assert page.locator("article mjx-container").count() < formulas.count() / 4
    last = page.locator("article .math:not(details *)").last
    last.scroll_into_view_if_needed()
    expect(last.locator("mjx-container")).to_be_visible()
    assert page.locator("details:not([open]) > :not(summary) mjx-container").count() == 0


def test_a_link_lands_on_its_claim_among_formulas(visit, claims):
    claim = next(c for c in claims if (c["paper"], c["id"]) == ("suryanto2025", "chi-star"))
    page = visit(f"papers/{claim['paper']}.html#claim-{claim['id']}")
    page.evaluate("predprey.settled()")
    page.wait_for_function(
        "(({top}) => top > 0 && top < 0.7 * innerHeight)"
        "(document.querySelector(':target').getBoundingClientRect())"
    )


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.ids = set(), {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.ids |= {value for key, value in attributes if key == "id"}
        self.targets |= {value for key, value in attributes if key in ("href", "src")}


def test_no_link_is_broken(build, claims):
    pages = {path: Links(path) for path in (build / "html" / f"{name}.html" for name in PAGES)}
    pages[build / "html/lookup.html"].ids |= {f"{c['paper']}-{c['id']}" for c in claims}
    for path, links in pages.items():
        for url in (url for url in map(urlsplit, links.targets) if not url.scheme):
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path.name, url)
            assert target not in pages or url.fragment in pages[target].ids, (path.name, url)


@pytest.mark.parametrize("paper", PAPERS)
def test_each_claim_and_figure_has_its_anchor(build, claims, paper):
    own = [claim for claim in claims if claim["paper"] == paper]
    ids = {f"claim-{id}" for claim in own for id in (claim["id"], *claim["formerly"])}
    ids |= {f"figure-{path.stem}" for path in (build / "figures" / paper).glob("fig*.png")}
    assert ids - Links(build / f"html/papers/{paper}.html").ids == set()


def test_the_errata_link_every_claim_that_is_not_reproduced(build, claims):
    links = {url for url in Links(build / "html/errata.html").targets if "#claim-" in url}
    errors = [claim for claim in claims if claim["verdict"] != "reproduced"]
    assert links == {f"papers/{c['paper']}.html#claim-{c['id']}" for c in errors}


def test_the_errata_keep_the_anchors_of_the_first_release(build):
    released = """errata conclusions-that-change results-that-change-with-the-conclusion-intact
        claims-that-the-paper-leaves-undecided places-where-our-copy-of-the-text-may-be-at-fault
        misprints errata-conclusion errata-result errata-open errata-copy errata-misprint
        uddin-et-al-2024 suryanto-et-al-2025 suleman-et-al-2023 shi-and-wang-2024
        abdelaziz-et-al-2026"""
    page = (build / "html/errata.html").read_text(encoding="utf-8")
    for id in [*released.split(), *(f"id{i}" for i in range(1, 18))]:
        assert page.count(f' id="{id}"') == 1, id


def test_a_link_into_the_errata_opens_the_folds_around_a_follower(visit, claims):
    follower = [claim for claim in claims if claim["cause"]][-1]
    page = visit(f"errata.html#{follower['paper']}-{follower['id']}")
    entry = page.locator(f"#{follower['paper']}-{follower['cause']} :target")
    expect(entry.locator("> .facts")).to_be_in_viewport()


def test_the_front_page_counts_claims_slips_and_theorems(visit, claims):
    page = visit("index.html")
    total = page.locator(".scoreboard tr").last.locator("td").all_inner_texts()
    ours = {(c["paper"], c["id"]) for c in claims if c["impact"] == "copy"}
    theirs = [c for c in claims if not {(c["paper"], c["id"]), (c["paper"], c["cause"])} & ours]
    verdicts = [claim["verdict"] for claim in theirs]
    counts = map(verdicts.count, ["reproduced", "traced", "differs", "underspecified"])
    slips = sum(c["verdict"] in ("traced", "differs") and not c["cause"] for c in theirs)
    assert list(map(int, total[1:])) == [len(claims), *counts, len(claims) - len(theirs), slips]
    vacuous = [c for c in claims if c["basis"] == "proof" and c["verdict"] != "reproduced"]
    bases = ["counterexample" if claim in vacuous else claim["basis"] for claim in claims]
    for basis, word in {
        "proof": "proved",
        "counterexample": "refuted",
        "sample": "sampled",
    }.items():
        expect(page.locator(".theorem-counts")).to_contain_text(f" {bases.count(basis)} are {word}")


def test_the_front_page_links_its_coefficients_and_gives_its_chart_room(visit):
    page = visit("index.html", LAPTOP)
    assert page.locator(".front-chart img").bounding_box()["width"] > 700
    table = page.locator("#the-six-coefficients table")
    expect(table.locator("a[href*='#claim-']")).to_have_count(6)
    page.evaluate("predprey.typesetAll()")  # A formula that is set during a click moves the link.
    table.locator("tr", has_text="−0.6074").locator("a.to-claim").click()
    expect(page.locator(".claim")).to_contain_text("−0.6074")


def test_search_finds_a_chapter_and_a_released_link_finds_its_function(visit, build):
    anchor = "#predprey.analysis.bifurcations"
    page = visit((build / "html/api.html").as_uri() + anchor)
    expect(page).to_have_url((build / "html/api/bifurcations.html").as_uri() + anchor)
    page = visit("index.html")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[name=q]:visible").fill("herd")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*=suleman2023]").first).to_be_visible(timeout=30_000)


def test_the_mobile_menu_leads_to_the_errata(visit):
    page = visit("index.html")
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="Errata")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    expect(page).to_have_title(re.compile("^Errata"), timeout=60_000)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_explorer_agrees_with_the_library_and_follows_a_slider(visit, paper):
    element = visit(f"papers/{paper}.html").locator("iframe.explorer").element_handle()
    element.scroll_into_view_if_needed()
    frame, model = element.content_frame(), chapter.model(paper)
    for button in frame.get_by_role("button").all():
        button.press("Enter")
        values, start, orbit = frame.evaluate(
            "[explorer.values, explorer.start, explorer.orbit.slice(0, 11)]"
        )
        preset = model.with_parameters(**dict(zip(model.parameters, values, strict=False)))
        expected = pp.orbit(preset, len(orbit) - 1, start=start).states
        assert np.array(orbit) == pytest.approx(expected, rel=1e-8)
    pictures = "all('canvas').map((canvas) => canvas.toDataURL())"
    before = frame.evaluate(pictures)
    frame.locator("input[type=range]").first.press("PageUp")
    assert frame.evaluate(pictures) != before
    assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    frame.wait_for_function("document.documentElement.scrollHeight <= innerHeight")


@pytest.mark.parametrize("name", chapters())
def test_each_chapter_offers_its_notebook_as_committed(build, name):
    (page,) = (build / "html" / f"{page}.html" for page in PAGES if Path(page).name == name)
    text = page.read_text(encoding="utf-8")
    (link,) = re.findall(r'<a href="([^"]*)" download>Download this notebook', text)
    assert (page.parent / link).read_bytes() == chapters()[name].read_bytes()
    assert "google.colab" not in text


def test_the_button_downloads_a_notebook(visit):
    page = visit("beyond/certified.html")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download this notebook").click()
    assert Path(download.value.path()).read_bytes() == chapters()["certified"].read_bytes()


def test_every_doi_is_a_link(build):
    cited = {"bibliography": 10, "errata": 4, "papers/uddin2024": 1}
    for name in PAGES:
        text = (build / "html" / f"{name}.html").read_text(encoding="utf-8")
        assert len(set(re.findall(r'href="https://doi.org/10[^"]+', text))) >= cited.get(name, 0)
        unlinked = re.sub(r"(?s)<(a|pre)\b.*?</\1>|<[^>]*>", "", text)
        assert re.findall(r"\b10\.\d{4,9}/\S+", unlinked) == [], name
