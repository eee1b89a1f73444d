"""A headless browser, and what a reader does in it. A script's third argument names the browser."""
import base64
import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable

from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

from harness import SCRATCH
from running import run_tests

IS_CHROMIUM = sys.argv[3] == "chromium"
DOWNLOADS = SCRATCH / "downloads"
FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync")


def start_chromium() -> webdriver.Remote:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.add_experimental_option("prefs", {
        "download.default_directory": str(DOWNLOADS),
        "profile.default_content_setting_values.automatic_downloads": 1})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    return webdriver.Chrome(service=webdriver.chrome.service.Service("chromedriver"),
                            options=options)


def start_firefox() -> webdriver.Remote:
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox") or ""
    options.add_argument("--headless")
    for name, value in {"network.dns.disabled": True, "browser.download.folderList": 2,
                        "browser.download.dir": str(DOWNLOADS),
                        "browser.download.alwaysOpenPanel": False,
                        "browser.download.viewableInternally.enabledTypes": ""}.items():
        options.set_preference(name, value)
    service = webdriver.firefox.service.Service("geckodriver", log_path=str(SCRATCH / "gecko.log"))
    return webdriver.Firefox(service=service, options=options)


DOWNLOADS.mkdir(parents=True, exist_ok=True)
BROWSER = start_chromium() if IS_CHROMIUM else start_firefox()
BROWSER.set_window_size(1280, 1000)


def script(body: str, *given: Any) -> Any:
    """Runs a function's body as part of the page. Firefox's own way hides the page's constants."""
    return BROWSER.execute_script("""
        const [body, given] = arguments, holder = document.createElement('script');
        holder.textContent = `window.underTest = function () {${body}};`;
        document.head.append(holder);
        holder.remove();
        return window.underTest(...given);""", body, list(given))


def find(selector: str) -> WebElement:
    return BROWSER.find_element(By.CSS_SELECTOR, selector)


def find_all(selector: str) -> list[WebElement]:
    return BROWSER.find_elements(By.CSS_SELECTOR, selector)


def wait_until(holds: Callable[[], Any], seconds: float = 60) -> Any:
    return WebDriverWait(BROWSER, seconds, 0.02).until(lambda _: holds())


def wait_for(selector: str, text: str) -> None:
    wait_until(lambda: find(selector).text == text)


def open_alone(page: Path, name: str, fragment: str = "") -> None:
    """Opens from disk a copy of the page that has no other file beside it."""
    alone = SCRATCH / "alone" / f"{name}.html"
    alone.parent.mkdir(exist_ok=True)
    shutil.copy(page, alone)
    BROWSER.get("about:blank")
    BROWSER.get(alone.as_uri() + fragment)


def assert_quiet() -> None:
    """The page has fetched nothing, and logged no error. Only Chromium shows its log."""
    fetched = script("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert [name for name in fetched if not name.startswith(("blob:", "data:"))] == []
    log = BROWSER.get_log("browser") if IS_CHROMIUM else []
    assert log == [], log


def use_pointer(kind: str, element: WebElement, right: float, down: float, press: bool) -> None:
    """Moves a "mouse" or a "touch" to a place, in pixels from an element's top left."""
    left, top = script("""arguments[0].scrollIntoView({block: 'center'});
        const {left, top} = arguments[0].getBoundingClientRect();
        return [left, top];""", element)
    actions = ActionBuilder(BROWSER, mouse=PointerInput(kind, kind), duration=0)
    actions.pointer_action.move_to_location(round(left + right), round(top + down))
    if press:
        actions.pointer_action.pointer_down().pointer_up()
    actions.perform()


def tap(element: WebElement) -> None:
    use_pointer("touch", element, element.size["width"] / 2, element.size["height"] / 2, True)


def download(button: WebElement) -> Path:
    for old in DOWNLOADS.iterdir():
        old.unlink()
    script("arguments[0].scrollIntoView({block: 'center'})", button)
    button.click()

    def finished() -> list[Path]:
        files = list(DOWNLOADS.iterdir())
        is_whole = len(files) == 1 and files[0].suffix in (".csv", ".svg", ".png", ".ini")
        return files if is_whole and files[0].stat().st_size else []
    return wait_until(finished)[0]


def saved_numbers(figure: WebElement) -> dict[str, list[float]]:
    """The columns of a plot's CSV file. A blank is NaN."""
    path = download(figure.find_element(By.CSS_SELECTOR, "[data-ending=csv]"))
    with path.open(newline="", encoding="utf-8-sig") as file:
        names, *rows = csv.reader(file)
    return {name: [float(row[k] or "nan") for row in rows] for k, name in enumerate(names)}


def printed_pages() -> list[str]:
    path = SCRATCH / "printed.pdf"
    path.write_bytes(base64.b64decode(BROWSER.print_page()))
    text = subprocess.check_output(["pdftotext", "-raw", str(path), "-"], encoding="utf-8")
    return text.split("\f")[:-1]


def be_a_phone(width: int) -> None:
    BROWSER.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": width, "height": 800, "deviceScaleFactor": 2, "mobile": True})
    BROWSER.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})


def prefer_scheme(name: str) -> None:
    BROWSER.execute_cdp_cmd("Emulation.setEmulatedMedia",
                            {"features": [{"name": "prefers-color-scheme", "value": name}]})


def contrast(selector: str, style: str, behind: str) -> float:
    """WCAG's ratio between an element's colour of some style and another's background."""
    def luminance(of: str, name: str) -> float:
        colour = script("return getComputedStyle(document.querySelector(arguments[0]))"
                        "[arguments[1]].match(/[\\d.]+/g)", of, name)
        parts = [float(part) / 255 for part in colour[:3]]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
    return (luminance(selector, style) + 0.05) / (luminance(behind, "backgroundColor") + 0.05)


def smallest_plot_text() -> float:
    """In pixels of the screen."""
    return script("""return Math.min(...[...document.querySelectorAll('svg text')].map(text =>
        parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a))""")


def finish(tests: list[Callable[[], None]], in_chromium: list[Callable[[], None]]) -> None:
    """Runs the tests, and then those that need Chromium to play another device, and exits."""
    with BROWSER:
        status = run_tests(*tests, *in_chromium * IS_CHROMIUM)
    sys.exit(status)
