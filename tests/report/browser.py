"""Opens report.html from disk in headless Chromium, and uses it as a reader would."""
import os
import shutil
import sys
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

from harness import CASE, SCRATCH, run, run_tests

FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync --window-size=1280,1000")


def start_browser() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    return webdriver.Chrome(service=Service("chromedriver"), options=options)


def find(selector: str) -> WebElement:
    return BROWSER.find_element(By.CSS_SELECTOR, selector)


def wait_for(selector: str, text: str) -> None:
    WebDriverWait(BROWSER, 30, 0.02).until(lambda _: find(selector).text == text)


def visit(folder: Path, time: str) -> None:
    """Opens a copy of the page that has no other file beside it."""
    alone = SCRATCH / "alone" / f"{folder.name}.html"
    alone.parent.mkdir(exist_ok=True)
    shutil.copy(folder / "report.html", alone)
    BROWSER.get(alone.as_uri())
    wait_for("#time", time)
    assert BROWSER.get_log("browser") == []
    assert BROWSER.execute_script("return performance.getEntriesByType('resource').length") == 0


def drawing() -> list[str]:
    return BROWSER.execute_script(
        "return [...document.querySelectorAll('canvas')].map(canvas => canvas.toDataURL())")


def value_at(across: float, up: float) -> float:
    """Points at a place in the first field, given as shares of its sides, and reads the value."""
    right, down = BROWSER.execute_script("""
        const {box, canvas} = panels[0], [x, y] = arguments;
        return [box.x + box.w * x - canvas.clientWidth / 2,
                box.y + box.h * (1 - y) - canvas.clientHeight / 2];""", across, up)
    webdriver.ActionChains(BROWSER).move_to_element_with_offset(
        find("canvas"), round(right), round(down)).perform()
    return float(find("figcaption output").text.split()[1])


def the_slider_shows_each_frame_with_its_values() -> None:
    visit(TILTED, "t = 0.4")
    last, mark = drawing(), find(".axes + path").get_attribute("d")
    assert len(set(last)) == 5 and not find("#needs").is_displayed()
    find("#slider").send_keys(Keys.HOME)
    wait_for("#time", "t = 0")
    assert all(now != then for now, then in zip(drawing(), last))
    assert find(".axes + path").get_attribute("d") != mark
    assert abs(value_at(1.2 / 3, 1.3 / 2) - (1 + 1.2 / 4)) < 0.02
    assert abs(value_at(2.5 / 3, 0.3 / 2) - (0.1 + 0.3 / 10)) < 0.01


def play_runs_from_the_start_to_the_end() -> None:
    visit(TILTED, "t = 0.4")
    BROWSER.execute_script("""
        const time = document.getElementById('time');
        window.seen = [];
        new MutationObserver(() => seen.push(time.value)).observe(time, {childList: true});""")
    find("#play").click()
    WebDriverWait(BROWSER, 30).until(lambda _: BROWSER.execute_script("return seen.length") >= 5)
    wait_for("#play", "Play")
    assert BROWSER.execute_script("return seen") == [f"t = {k / 10:g}" for k in range(5)]


def each_switch_changes_the_drawing() -> None:
    visit(TILTED, "t = 0.4")
    for switch in ("#membrane", "#arrows", "#rescale"):
        before = drawing()
        find(switch).click()
        WebDriverWait(BROWSER, 30, 0.02).until(lambda _: drawing() != before)
    assert BROWSER.get_log("browser") == []


def a_small_drop_fills_the_view_until_the_whole_box_is_asked_for() -> None:
    visit(TILTED, "t = 0.4")
    assert not find("#whole").is_displayed()
    visit(run("wide", "domain.width=9", "domain.height=6", "model.epsilon=0.1", "time.end=0",
              "initial.phi=circle(6, 2, 0.6)"), "t = 0")
    assert abs(value_at(0.5, 0.5) - (1 + 6 / 4)) < 0.02
    before = drawing()
    find("#whole").click()
    WebDriverWait(BROWSER, 30, 0.02).until(lambda _: drawing() != before)
    assert abs(value_at(0.5, 0.5) - (0.1 + 3 / 10)) < 0.02
    assert abs(value_at(6 / 9, 2 / 6) - (1 + 6 / 4)) < 0.02


def a_cell_that_resists_bending_is_shown_whole() -> None:
    visit(run("whole", "model.bending=0.01", "model.epsilon=0.1", "time.end=0",
              "domain.periodic_x=no", "walls.left_slip=yes", "walls.top_slip=yes",
              "walls.top_speed=", "initial.phi=circle(0, 2, 1.2)"), "t = 0")
    assert "Reduced volume" in find("#shape").text
    for across, up in ((0.4, 0.4), (0.6, 0.6)):
        assert abs(value_at(across, up) - (1 + 0.6 / 4)) < 0.02
    colours = BROWSER.execute_script("""
        const {pen, x, y, w, h} = panels[0].box;
        const {data, width, height} = pen.getImageData(x, y, w, h);
        return arguments[0].map(([a, b]) => data[4 * (~~(b * height) * width + ~~(a * width)) + 1]);
        """, [[0.4, 0.4], [0.6, 0.4], [0.4, 0.6], [0.6, 0.6], [0.1, 0.1]])
    assert max(colours[:4]) - min(colours[:4]) < 5 and colours[0] - colours[4] > 50


def names_and_warnings_stay_text() -> None:
    case = SCRATCH / "<i>a & 'b' \"µ\".ini"
    shutil.copy(CASE, case)
    folder = run("names", "domain.cells_x=8", "domain.cells_y=6", "time.end=0.01", case=case)
    visit(folder, "t = 0.01")
    assert find("h1").text == case.name and not BROWSER.find_elements(By.TAG_NAME, "i")
    assert "cells" in find("#warnings").text
    assert find("#case").get_property("textContent") == (folder / "resolved.ini").read_text("utf-8")


def real_units_label_the_plots_and_the_time() -> None:
    visit(run("units", "time.end=0.01", case=CASE.parents[2] / "examples/cell.ini"), "t = 0.01 s")
    assert "concentration (mosm)" in find("#fields").text.lower()
    for label in ("time (s)", "volume (µm", "energy (aJ", "amount (amol"):
        assert label in find("#plots").text, label


def thousands_of_frames_make_a_small_page() -> None:
    folder = run("long", "model.epsilon=0.3", "time.end=3", "output.every=0.001",
                 "output.vtk=no", "output.npy=no", "output.contours=no")
    visit(folder, "t = 3")
    assert 64 <= int(find("#slider").get_attribute("max")) <= 128
    assert len(list((folder / "frames").iterdir())) <= 129
    assert (folder / "report.html").stat().st_size < 4e6


def a_phone_needs_no_sideways_scrolling() -> None:
    BROWSER.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 700, "deviceScaleFactor": 2, "mobile": True})
    visit(TILTED, "t = 0.4")
    assert BROWSER.execute_script("return document.documentElement.scrollWidth") <= 360


TILTED = run("tilted")
with start_browser() as BROWSER:
    status = run_tests(the_slider_shows_each_frame_with_its_values,
                       play_runs_from_the_start_to_the_end, each_switch_changes_the_drawing,
                       a_small_drop_fills_the_view_until_the_whole_box_is_asked_for,
                       a_cell_that_resists_bending_is_shown_whole,
                       names_and_warnings_stay_text, real_units_label_the_plots_and_the_time,
                       thousands_of_frames_make_a_small_page, a_phone_needs_no_sideways_scrolling)
sys.exit(status)
