"""The explorer in Chromium. The first three tests are the scenarios of CHRONOS."""

import json
import re

from playwright.sync_api import expect

from streamer.matching.matcher import DECISIVE
from tests.web.explorer import XIN_DONG, Explorer

TOKEN = "a-token-for-reading-only"


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def search(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text(f"“{text}”")
    return card(page, "Results").get_by_role("listitem")


def test_a_user_finds_an_author_and_traces_her_history(page, xin_dong):
    page.goto(xin_dong.url)
    found = search(page, "xin dong")
    expect(found.locator(".title")).to_have_text(["Xin Luna Dong", "Xin Dong", "Dong Xin"])
    expect(found.first).to_contain_text(re.compile("2004–2010.*AT&T Labs-Research"))
    expect(search(page, "xin dong 2010").locator(".title")).to_have_text(
        ["Xin Luna Dong", "Dong Xin"]
    )
    expect(search(page, "xin dnog 1990-1995")).to_have_text(
        [re.compile("Polytechnic.*close match")]
    )
    search(page, "xin dong at&t").get_by_role("link").click()

    expect(card(page, "Golden record").locator(".chosen").nth(1)).to_contain_text("AT&T")
    expect(card(page, "Members").locator("tbody tr").first.locator("mark")).to_have_text(
        ["Xin Dong", "Univ of Washington", "Halevy;Tatarinov"]
    )
    expect(card(page, "Similarity graph").locator("circle.member")).to_have_count(5)
    page.get_by_role("link", name="History").click()
    lanes = card(page, "Timeline").locator(".label")
    expect(lanes).to_contain_text(["Univ of Washington2004–2007", "AT&T Labs-Research2009–2010"])
    expect(card(page, "Records over time").locator(".columns i")).to_have_count(5)
    expect(card(page, "coauthors over time").locator("b")).to_have_text(["2", "1", "2", "2", "1"])
    expect(card(page, "Words").locator(".cloud").last).to_contain_text("Naumann")


def test_a_user_compares_clusterings_and_asks_why(page, xin_dong):
    page.goto(f"{xin_dong.url}/#/clusters/{xin_dong.home('r2')}/comparison")
    differing = page.locator(".row.differs")
    expect(differing.locator(".id")).to_have_text(["r1", "r5", "r6"])
    expect(differing.first.locator(".tag")).to_have_text(["out", "out", "in"])
    expect(differing.last.locator(".tag")).to_have_text(["in", "in", "out"])

    differing.first.click()
    expect(
        page.get_by_text(re.compile("r1 is not in .*Polytechnic Institute” in 1991"))
    ).to_be_visible()
    differing.nth(1).click()
    moved = "from “Univ of Washington” in 2007 to “AT&T Labs-Research” in 2009"
    expect(page.get_by_text(re.compile(f"r5 is in .*{moved}"))).to_be_visible()
    expect(page.locator(".evidence")).to_have_count(0)
    differing.nth(1).click()
    expect(page.locator(".evidence")).to_contain_text(re.compile(r"within 2 years is \d+% likely"))


def test_a_setting_that_decides_alone_is_shown_in_words(page, xin_dong):
    page.goto(xin_dong.url)
    rows = [
        {"field": "passport", "left": "1", "right": "2", "level": "differs", "weight": weight}
        for weight in (-DECISIVE, 2.5)
    ]
    figures = page.evaluate(
        """async (rows) => {
          const { evidenceTable } = await import(new URL("static/parts.js", document.baseURI));
          return [...evidenceTable(rows, "a", "b").querySelectorAll(".figure")]
            .map((figure) => figure.textContent);
        }""",
        rows,
    )
    assert figures == ["decides alone", "+2.5"]


def test_a_user_moves_two_records_in_time_and_nothing_is_stored(page, xin_dong):
    before = xin_dong.get(f"clusters/{xin_dong.home('r7')}")
    page.goto(f"{xin_dong.url}/#/clusters/{before['cluster']}")
    page.get_by_role("button", name="What if…").click()
    for record, year in (("r11", "1929"), ("r12", "1930")):
        page.get_by_label(f"year of {record}").fill(year)
    page.get_by_role("button", name="Try it").click()
    expect(card(page, "Today").locator(".outcome")).to_have_count(1)
    new = card(page, "What if").locator(".outcome", has_text="A new cluster")
    expect(new.locator(".moved .id")).to_have_text(["r11", "r12"])

    page.reload()
    expect(page.get_by_label("year of r11")).to_have_value("1929")
    expect(new.locator(".moved .id")).to_have_text(["r11", "r12"])

    # It was decay that parted them.
    page.get_by_label("Time decay").uncheck()
    page.get_by_label("Algorithm").select_option("closure")
    page.get_by_role("button", name="Try it").click()
    expect(page.locator(".notice")).to_contain_text("would stay as they are")
    assert xin_dong.get(f"clusters/{before['cluster']}") == before


def test_a_key_press_splits_a_cluster_and_another_undoes_it(page, xin_dong):
    pairs = xin_dong.get("review")["pairs"]
    place = [pair["together"] for pair in pairs].index(True)
    one, other = (record["id"] for record in pairs[place]["records"])
    home = xin_dong.home(one)
    assert xin_dong.home(other) == home
    page.goto(f"{xin_dong.url}/#/review?skipped={place}")
    expect(page.locator("thead")).to_contain_text(f"{one}{other}")

    page.keyboard.press("n")
    expect(card(page, "Decisions")).to_contain_text(f"unlink{one} and {other}")
    assert xin_dong.home(one) != xin_dong.home(other)
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    page.keyboard.press("u")
    expect(page.get_by_role("status")).to_contain_text("Undid the unlink")
    assert xin_dong.home(one) == xin_dong.home(other) == home
    page.goto(f"{xin_dong.url}/#/clusters/{home}/history")
    expect(card(page, "Merges and splits").locator(".tag")).to_contain_text(["merged", "split"])


def test_a_retired_id_leads_to_its_successor(page, xin_dong):
    homes = {xin_dong.home("r1"), xin_dong.home("r2")}
    xin_dong.decide("link", "r1", "r2")
    (retired,) = homes - {kept := xin_dong.home("r1")}
    page.goto(f"{xin_dong.url}/#/clusters/{retired}")
    expect(page.locator(".notice")).to_contain_text(f"{retired} is retired")
    expect(page).to_have_url(f"{xin_dong.url}/#/clusters/{kept}")


def test_a_button_whose_request_fails_says_why(page, xin_dong):
    page.goto(f"{xin_dong.url}/#/clusters/{xin_dong.home('r2')}")
    expect(card(page, "Members")).to_be_visible()
    page.route("**/api/**", lambda route: route.abort("connectionrefused"))
    page.get_by_role("button", name="What if…").click()
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer")


def test_the_review_buttons_fit_a_phone(page, xin_dong):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"{xin_dong.url}/#/review")
    assert page.locator(".answers").evaluate("row => row.scrollWidth - row.clientWidth") == 0


def test_a_record_published_to_kafka_appears_without_a_reload(page, service, tmp_path):
    (tmp_path / "records.csv").write_text(XIN_DONG)
    service.init(tmp_path / "records.csv", "--time", "year")
    service.start()
    service.run("publish", tmp_path / "records.csv")
    service.wait()
    with Explorer(tmp_path, env=service.env) as explorer:
        page.goto(explorer.url)
        expect(page.get_by_role("group", name="Lag")).to_contain_text("live")
        service.send([("r13", {"id": "r13", "name": "Mara Voss", "year": 2020}), ("x", b"{broken")])
        expect(card(page, "Latest changes")).to_contain_text("Mara Vosscreated")
        expect(page.get_by_role("group", name="Records", exact=True).locator("b")).to_have_text(
            "13"
        )
        expect(page.get_by_role("group", name="Dead letters").locator("b")).to_have_text("1")
        expect(search(page, "mara vos 2020")).to_have_count(1)


def test_markup_is_shown_as_text_on_every_page_behind_a_token(page, tmp_path):
    markup = "\"'><img src=x onerror=alert(1)><script>alert(2)</script></svg><u>"
    row = {"source": markup, "name": f"Ann Lee {markup}", markup: markup, "constructor": markup}
    rows = [
        {"id": f"{n}{markup}", **row, "town": f"{town} {markup}", "year": 2000 + n}
        for n, town in enumerate(["Leeds", "Leeds", "Leed"])
    ]
    rows.append({"id": "javascript:alert(3)", "name": f"Ann Lee {markup}", "year": 2001})
    (tmp_path / "rows.jsonl").write_text("\n".join(map(json.dumps, rows)))
    arguments = (tmp_path / "rows.jsonl", "--time", "year")
    with Explorer(tmp_path, *arguments, env={"STREAMER_READ_TOKEN": TOKEN}) as explorer:

        def inert(within="main"):
            expect(page.locator("[aria-busy=true]")).to_have_count(0)
            expect(page.locator(within).first).to_contain_text("<img src=x")
            expect(page.locator("main :is(img, script, u, [onerror])")).to_have_count(0)

        page.goto(explorer.url)
        expect(page.get_by_label("Token")).to_be_focused()
        page.keyboard.type("wrong\n")
        expect(page.get_by_role("alert")).to_have_text("That token is wrong.")
        page.keyboard.type(TOKEN)
        page.keyboard.press("Enter")
        inert(".bars:has-text('<')")
        search(page, markup).get_by_role("link").first.click()
        inert(".graph")
        page.get_by_role("link", name="History").click()
        inert(".timeline")
        page.get_by_role("link", name="Comparison").click()
        page.locator("button.row").first.click()
        page.get_by_role("button", name="Details").click()
        inert(".evidence")
        page.get_by_role("button", name="What if…").click()
        page.get_by_role("button", name="Try it").click()
        inert(".outcome")
        page.get_by_role("link", name="Review").click()
        inert(".evidence")
        expect(page.get_by_role("button", name="Same")).to_be_disabled()
        page.goto(f"{explorer.url}/#/clusters/{markup.replace('/', '')}")
        expect(page.get_by_role("alert")).to_contain_text("There is no cluster")
        expect(page.locator("main :is(img, script, u)")).to_have_count(0)
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Token")).to_be_visible()
