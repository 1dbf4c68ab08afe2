"""The HTML report in headless Chromium."""

import base64
import io
from dataclasses import replace

import pdfplumber
from PIL import Image, ImageDraw
from playwright.sync_api import expect

from tablekit.model.grid import Box
from tests.report.audits import HOSTILE, labelled, pipes, products, reviewed

SLIP = "#/pipes/cell-4-4-1"


def cell(page, text):
    return page.locator("#sheet .cell").get_by_text(text, exact=True)


def header_over(page, text):
    box = cell(page, text).last.bounding_box()
    headers = page.locator("#sheet th[scope=col]").all()
    return next(
        header.inner_text()
        for header in headers
        if 0 <= box["x"] - header.bounding_box()["x"] < header.bounding_box()["width"]
    )


def undimmed(page):
    return page.locator("#sheet .cell:not(.dim)").all_inner_texts()


def test_it_opens_with_the_counts_and_the_ranked_findings(visit):
    page = visit([pipes(), products(3, 4)])
    expect(page.locator(".lead")).to_contain_text(
        "Of 22 printed values, 19 are confirmed, 2 are repaired and 1 is doubtful."
    )
    assert page.locator(".source").first.locator("dd").all_inner_texts() == list("70210")
    assert page.locator("#ranked h4 a").all_text_contents()[:2] == ["shifted row", "decimal slip"]
    expect(page.locator("#ranked .finding").first).to_be_in_viewport()


def test_the_switch_moves_a_shifted_value_under_its_own_header(visit):
    page = visit([pipes()], SLIP)
    assert header_over(page, "5.00") == "20"
    page.get_by_role("button", name="Clean").click()
    expect(page.locator("#sheet [aria-current]")).to_have_text("50.0")
    assert header_over(page, "50.0") == "40"
    expect(page.locator("#sheet .spurious")).to_have_count(0)


def test_a_status_shows_without_colour(visit):
    page = visit([pipes()])
    signs = "e => ['::after', '::before'].map(p => getComputedStyle(e, p).content)"
    slip = page.get_by_role("button", name="5.00, corrected, moved")
    assert slip.evaluate(signs) == ['"*"', '"▸"']


def test_selecting_a_cell_shows_its_evidence(visit):
    page = visit([pipes()])
    cell(page, "5.00").click()
    panel = page.locator("#inspector")
    for text in ("= 1000*2/40 = 50", "decimal slip, confidence 98%", "under the 20 mm column"):
        expect(panel).to_contain_text(text)
    assert panel.locator(".raw").text_content() == "2\t120\t100.0\t5.00\t40.0\t40.0"
    assert page.url.endswith(SLIP)


def test_the_raw_line_marks_the_right_one_of_two_equal_texts(visit):
    page = visit([pipes()], "#/pipes/cell-4-6-1")
    expect(page.locator("#inspector mark")).to_have_text("40.0")
    expect(page.locator("#inspector mark ~ .tab")).to_have_count(0)


def test_a_link_opens_a_finding_in_its_table(visit):
    page = visit([products(3, 4), pipes()])
    page.locator("#ranked").get_by_role("link", name="shifted row").click()
    expect(page.locator("#sheet .member")).to_have_text(["100.0", "5.00", "40.0"])
    expect(page.locator("#sheet .member").first).to_be_in_viewport()
    page.reload()
    expect(page.locator("#inspector")).to_contain_text("The row sits one column left.")


def test_filters_by_status_and_cause(visit):
    page = visit([pipes()])
    chip = page.locator("#statuses .recomputed")
    chip.click()
    assert undimmed(page) == ["63.1"]
    expect(page.locator("#own-findings .finding")).to_have_count(1)
    chip.click()
    page.select_option("#cause", "shifted-row")
    assert undimmed(page) == ["100.0", "5.00", "40.0"]
    page.select_option("#ranked-cause", "repeated-tail")
    expect(page.locator("#ranked .finding")).to_have_count(1)


def test_the_keyboard_reaches_everything(visit):
    page = visit([pipes()])
    page.focus("#cause")
    reached = []
    for key in ("Tab", "ArrowRight", "ArrowDown", "ArrowRight", "v", "n", "p", "End"):
        page.keyboard.press(key)
        reached.append(page.evaluate("document.activeElement.textContent"))
    assert reached == ["60", "100.0", "100.0", "5.00", "50.0", "40.0", "50.0", "40.0"]
    page.keyboard.press("Escape")
    expect(page.locator("#inspector")).to_contain_text("Select a cell")


def test_the_plot_puts_a_low_value_low_and_selects_it(visit):
    page = visit([pipes()])
    page.locator("#plot").scroll_into_view_if_needed()
    low, zero, high = (
        page.locator(f"#plot > svg > .{name}").bounding_box()
        for name in ("corrected", "zero", "recomputed")
    )
    assert low["y"] > zero["y"] > high["y"]
    page.mouse.click(low["x"] + 4, low["y"] + 4)
    expect(page.locator("#sheet [aria-current]")).to_have_text("5.00")


def test_text_from_a_file_stays_text_and_keeps_its_direction(visit):
    page = visit([labelled()], "#/list/cell-4-2-1")
    assert page.evaluate("window.hacked") is None
    expect(page.locator("script")).to_have_count(2)
    expect(page.locator("img")).to_have_count(0)
    labels = page.locator("#sheet th")
    expect(labels.first).to_have_text(HOSTILE[0])
    directions = labels.evaluate_all("all => all.map(e => getComputedStyle(e).direction)")
    assert directions == ["ltr"] * 4 + ["rtl", "ltr"]


def test_a_review_shows(visit):
    page = visit([reviewed()], "#/pipes/cell-5-6-1")
    expect(page.locator("#inspector")).to_contain_text("printed value kept: =as the book")
    assert "63.1 stands (reviewed: =as the book)" in page.locator("#errata").text_content()


def test_a_scan_shows_the_crop_of_the_selected_cell(visit):
    scan, data = Image.new("L", (400, 200), 255), io.BytesIO()
    ImageDraw.Draw(scan).rectangle((200, 100, 300, 140), fill=0)
    scan.save(data, "PNG")
    audit = pipes()
    grid = replace(audit.grid, boxes={(3, 3): Box(1, 0.5, 0.5, 0.75, 0.7)})
    page = visit([replace(audit, grid=grid, image_data=data.getvalue())], SLIP)
    source = page.locator("#inspector img").get_attribute("src")
    crop = Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2])))
    assert crop.getpixel((crop.width // 2, crop.height // 2)) == 0


def test_it_prints_as_a_classic_errata_list(visit):
    with pdfplumber.open(io.BytesIO(visit([pipes()]).pdf())) as pdf:
        (text,) = (page.extract_text(use_text_flow=True) for page in pdf.pages)
    text = " ".join(text.split())
    assert (
        "line 4: for 5.00 read 50.0; delete 40.0 in field 6; move fields 3 to 5 by 1 column right."
        in text
    )
    assert "line 5: for 63.1 read 60.0." in text
    assert "Residuals" not in text


def test_without_scripts_the_errata_list_shows(visit):
    page = visit([pipes()], java_script_enabled=False)
    expect(page.locator("#errata li").last).to_be_visible()


def test_a_phone_never_scrolls_sideways_and_sees_cell_and_panel(visit):
    page = visit([products(40, 30, [(30, 25)])], viewport={"width": 360, "height": 740})
    page.locator("#ranked a").click()
    expect(page.locator("#inspector")).to_contain_text("Ten times too large.")
    chosen, panel = (page.locator(x).bounding_box() for x in (".cell[aria-current]", "#inspector"))
    assert 0 < chosen["x"] < 360 and 0 < chosen["y"] < panel["y"] - chosen["height"]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_very_large_table_shows_an_excerpt_with_its_faults(visit):
    page = visit([products(600, 300, [(450, 200)])], "#/products/finding-1")
    expect(page.locator("#table-about")).to_contain_text("of its 180,000 values")
    assert page.locator("#sheet .cell").count() < 1000
    assert header_over(page, str(451 * 201 * 10)) == "201"


def test_a_long_table_comes_in_parts_that_each_have_the_header(visit):
    page = visit([products(1000, 3, [(900, 1)])], "#/products/finding-1")
    assert page.locator("#sheet tr").count() < 300
    assert header_over(page, "18020") == "2"
    expect(page.locator("#table-about")).not_to_contain_text("too large")


def test_no_tables_give_a_page_all_the_same(visit):
    expect(visit([]).locator("#ranked")).to_have_text("No findings.")
