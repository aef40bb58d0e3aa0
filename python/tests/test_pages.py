"""The pages in a real browser."""

import csv

from playwright.sync_api import sync_playwright

HOSTILE = "<img src=x onerror=alert(1)>&amp;'"


def test_pages_sort_filter_and_keep_text_as_text(example, program, tool, tmp_path):
    program("count", example, "-k7", "--samples=100k", "-o", tmp_path / "count.html")
    table = program("count", example, "-k7", "--samples=100k", "--format=csv")
    rows = list(csv.DictReader(table.splitlines()))
    events = tmp_path / "events.tsv"
    events.write_text(f"from\tto\ttime\n{HOSTILE}\tb\t1\nb\tc\t2\nc\t{HOSTILE}\t3\n")
    calls = {
        "orbits": [],
        "pattern": ["triangle", "--per=0"],
        "temporal": ["--window=5", "--per-vertex", "--motifs=all"],
        "sample": ["-k3", "-n2"],
    }
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=tool("chromium")).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))
        page.set_viewport_size({"width": 380, "height": 800})
        page.goto((tmp_path / "count.html").as_uri())

        def shown():
            return page.locator("#list tr:visible code").all_text_contents()

        assert shown() == [row["graph6"] for row in rows[:100]]
        page.click("#more")
        assert len(shown()) == page.locator("#list svg").count() == 200
        page.select_option("[name=order]", label="fewest copies")
        assert shown()[0] == rows[-1]["graph6"]
        page.fill("[name=most]", "6")
        assert shown() == [row["graph6"] for row in rows[::-1] if row["edges"] == "6"]
        page.fill("[name=words]", "star")
        assert shown() == [row["graph6"] for row in rows if row["name"] == "star"]

        for command, words in calls.items():
            program(command, events, *words, "-o", tmp_path / "page.html")
            page.goto((tmp_path / "page.html").as_uri())
            assert HOSTILE in page.locator("td").all_text_contents()
            assert page.locator("img").count() == 0 and page.locator("svg.shape").count() > 0
            assert page.evaluate("document.documentElement.scrollWidth") <= 380

        labels, other = tmp_path / "labels.tsv", tmp_path / f"{HOSTILE}.txt"
        labels.write_text(f"Valjean\t{HOSTILE}\nJavert\t{HOSTILE}\n")
        other.write_text("1 2\n2 3\n")
        for words in (["motifs", "-k3", "--labels", labels], ["compare", other]):
            program(*words, example, "-o", tmp_path / "page.html")
            page.goto((tmp_path / "page.html").as_uri())
            assert HOSTILE in page.locator("tbody").inner_text()
            assert page.locator("img").count() == 0
            assert page.locator("svg.spread, svg.heat").count() > 0
            assert page.evaluate("document.documentElement.scrollWidth") <= 380
        assert faults == []
