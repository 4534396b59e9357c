import json
import re
import subprocess
from html import unescape

import pytest

from maxrpc_plugin import Network, filter_domains, solve

HOSTILE = "<script>", "</script><img src=x onerror=document.title='run'>", "<!--$title"

# Runs after the page's own script, and leaves its findings in the document.
PROBE = """<script>
const seen = {rows: [...document.querySelectorAll(".row:not([hidden]) b")].map(b => b.textContent)};
const reason = () => document.getElementById("reason").innerText;
document.querySelector(".row .s2").click();
seen.reason = reason();
document.querySelector("#reason button")?.click();
seen.premise = reason();
const find = document.getElementById("find");
find.value = "NO SUCH";
find.dispatchEvent(new Event("input"));
seen.count = document.getElementById("count").textContent;
seen.images = document.images.length;
seen.title = document.title;
seen.labels = [...document.querySelectorAll("svg text")].map(text => text.textContent);
document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(seen);
</script>"""


@pytest.fixture
def browse(chromium, tmp_path):
    def run(page):
        path = tmp_path / "page.html"
        path.write_text(page.replace("</body>", PROBE + "</body>"), encoding="utf-8")
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        flags += [
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={tmp_path / 'profile'}",
        ]
        done = subprocess.run(
            [chromium, *flags, "--dump-dom", path.as_uri()],
            capture_output=True,
            text=True,
            timeout=120,
        )
        return json.loads(unescape(re.search("<output>(.*)</output>", done.stdout)[1]))

    return run


@pytest.fixture
def network():
    network = Network()
    network.add_variable(HOSTILE[0], ["<b>", "&amp;", "c"])
    network.add_variables(HOSTILE[1:], ["<b>", "&amp;", "d"])
    for name in HOSTILE[1:]:
        network.add_table([name], [("d",)], allowed=False)
    network.add_all_different(HOSTILE, name="<i>differ</i>")
    network.add_variables("xy", range(10**9))
    network.add_predicate("xy", min, name="<img src=y>")
    return network


def test_names_stay_text_and_reasons_follow_clicks(browse, network):
    page = filter_domains(network).to_html("<title>")
    seen = browse(page)
    assert seen["rows"] == [*HOSTILE, "x", "y"]
    assert (seen["images"], seen["title"], seen["labels"][0]) == (0, "<title>", "<script>")
    assert seen["reason"].startswith("<script>=<b> has no support in </script><img")
    assert "<i>differ</i>" in seen["reason"]
    assert "=d is ruled out by a constraint" in seen["premise"]
    assert seen["count"].startswith("Showing 0 of 5")
    assert not re.search(r"https?:|<link|@import", page)


@pytest.mark.rows(where=lambda row: "scen11-f10" in row["file"])
def test_a_large_instance_opens_on_what_ac_misses(browse, maxrpc, row, tmp_path):
    maxrpc("filter", row["path"], "--report", "report.html")
    page = (tmp_path / "report.html").read_text()
    seen = browse(page)
    assert 0 < len(seen["rows"]) <= int(row["ac"]) - int(row["maxrpc"])
    assert "leaves no value" in seen["reason"] + seen["premise"]
    assert "too large to read" in page and len(page) < 2**21


def tiles_of(page):
    return dict(map(reversed, re.findall(r"<b>([^<]*)</b>([^<]*)</div>", page)))


def test_what_only_search_removes_has_its_own_total_and_reasons():
    network = Network()
    network.add_variables("abc", [1, 2, 3])
    network.add_variable("d", [1, 2, 3, 4])
    network.add_all_different("abcd")
    page = filter_domains(network, "solutions").to_html()
    tiles = tiles_of(page)
    assert (tiles["removed by maxrpc"], tiles["more removed by search"]) == ("0", "3")
    assert "d=1 is in no solution, as search shows" in page


def test_totals_and_wipe_outs(network):
    tiles = tiles_of(filter_domains(network).to_html())
    assert (tiles["removed by AC alone"], tiles["removed by maxrpc"]) == ("2", "4")
    network.add_table([HOSTILE[0]], [("c",)], allowed=False)
    assert "There is no solution" in filter_domains(network).to_html()


def test_notebook_displays(network):
    small = Network()
    small.add_variable("<script>", ["<b>"])
    for html in (filter_domains(network)._repr_html_(), solve(small)._repr_html_()):
        assert "<td>&lt;script&gt;</td>" in html and "<script" not in html and "<img" not in html
