"""A steward's work in Chromium: corrections, undo, downloads and views that last."""

import re

from playwright.sync_api import expect

from tests.support.commands import read_rows
from tests.web.test_browser import card, search


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def test_a_steward_splits_an_entity_with_a_reason_and_undoes_it(page, xin_dong):
    page.goto(f"{xin_dong.url}/#/clusters/{xin_dong.home('r2')}")
    for id in ("r5", "r6"):
        page.get_by_label(id, exact=True).check()
    button(page, "Split off…").click()
    dialog = page.get_by_role("dialog")
    expect(dialog.locator(".moved .id")).to_have_text(["r5", "r6"])
    page.get_by_label("Reason").fill("<u>a namesake</u>")
    page.keyboard.press("Enter")
    expect(card(page, "Decisions")).to_contain_text(re.compile("r5 and r6 from.*<u>a namesake"))
    expect(card(page, "Members").locator("tbody tr")).to_have_count(3)
    button(page.get_by_role("status"), "Undo").click()
    expect(card(page, "Members").locator("tbody tr")).to_have_count(5)

    # The open page follows what a colleague does.
    xin_dong.decide("detach", "r6")
    expect(card(page, "Members").locator("tbody tr")).to_have_count(4)


def test_a_steward_joins_from_search_and_downloads_the_result(page, xin_dong):
    page.goto(xin_dong.url)
    button(search(page, "polytechnic"), "Join…").click()
    dialog = page.get_by_role("dialog")
    button(dialog.get_by_role("listitem").filter(has_text="AT&T"), "Preview").click()
    expect(dialog.locator("h3")).to_contain_text("6 records")
    button(dialog, "Join").click()
    expect(page.get_by_role("status")).to_contain_text("Joined")
    page.go_back()
    expect(page.get_by_role("searchbox")).to_have_value("")
    with page.expect_download() as download:
        button(page, "CSV").click()
    homes = {row["id"]: row["cluster_id"] for row in read_rows(download.value.path())}
    assert homes["r1"] == homes["r6"] != homes["r7"]


def test_a_list_keeps_its_page_and_a_double_click_withdraws_one_decision(page, xin_dong):
    for n in range(22):
        xin_dong.decide("unlink", "r1", f"absent{n}")
    page.goto(f"{xin_dong.url}/#/decisions")
    rows = card(page, "Decisions").get_by_role("listitem")
    button(page, "Next").press("Enter")
    expect(rows).to_have_count(2)
    expect(button(page, "Next")).to_be_focused()
    page.reload()
    expect(rows).to_have_count(2)

    # The second click comes when the next row has moved up under the pointer.
    button(rows.first, "Withdraw").click()
    expect(rows).to_have_count(1)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    button(page.get_by_role("status"), "Undo").click()
    expect(page.get_by_role("status")).to_contain_text("Undone")
    assert xin_dong.get("decisions")["total"] == 22


def test_review_keeps_its_place_and_undoes_past_what_a_colleague_withdrew(page, xin_dong):
    def press(key):
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        page.keyboard.press(key)

    page.goto(f"{xin_dong.url}/#/review")
    expect(page.locator(".titles")).to_contain_text("Dong")
    press("j")
    expect(page).to_have_url(re.compile("skipped=1"))
    asked = page.locator("thead").text_content()
    page.reload()
    expect(page.locator("thead")).to_have_text(asked)
    press("n")
    expect(page.get_by_role("status")).to_contain_text("Unlinked")
    xin_dong.undo({"decision": xin_dong.get("decisions")["decisions"][0]})
    press("u")
    expect(page.get_by_role("status")).to_contain_text("had already withdrawn")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
