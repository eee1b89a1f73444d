"""Opens report.html from disk in a headless browser, and uses it as a reader would."""
import csv
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from harness import CASE, SCRATCH, columns, run
from reader import (assert_quiet, be_a_phone, contrast, download, find, find_all, finish,
                    open_alone, prefer_scheme, printed_pages, saved_numbers, script,
                    smallest_plot_text, tap, use_pointer, wait_for, wait_until)

EXAMPLES = CASE.parents[2] / "examples"
OOCYTE_VOLUME = 4 / 3 * math.pi * 37.5 ** 3


def visit(folder: Path, time: str) -> None:
    open_alone(folder / "report.html", folder.name)
    wait_for("#time", time)
    assert_quiet()


def go_to_start(time: str) -> None:
    find("#slider").send_keys(Keys.HOME)
    wait_for("#time", time)


def figures() -> dict[str, str]:
    return {name.text: value.text for name, value in zip(find_all("dt"), find_all("dd"))}


def drawing() -> list[str]:
    return script(
        "return [...document.querySelectorAll('canvas')].map(canvas => canvas.toDataURL())")


def reading_at(across: float, up: float, pointer: str = "mouse") -> list[str]:
    """Points at a place in the first field, given as shares of its sides, and reads the words."""
    right, down = script("""const {box} = panels[0].field, [x, y] = arguments;
        return [box.x + box.w * x, box.y + box.h * (1 - y)];""", across, up)
    use_pointer(pointer, find("canvas"), right, down, pointer == "touch")
    return find(".value").text.split()


def value_at(across: float, up: float) -> float:
    return float(reading_at(across, up)[1])


def the_slider_shows_each_frame_with_its_values() -> None:
    visit(TILTED, "t = 0.4")
    last, mark = drawing(), find(".now").get_attribute("d")
    assert len(set(last)) == 5 and not find("#needs").is_displayed()
    go_to_start("t = 0")
    assert all(now != then for now, then in zip(drawing(), last))
    assert find(".now").get_attribute("d") != mark
    assert abs(value_at(1.2 / 3, 1.3 / 2) - (1 + 1.2 / 4)) < 0.02
    assert abs(value_at(2.5 / 3, 0.3 / 2) - (0.1 + 0.3 / 10)) < 0.01


def play_runs_from_the_start_to_the_end() -> None:
    visit(TILTED, "t = 0.4")
    script("""
        const time = document.getElementById('time');
        window.seen = [];
        new MutationObserver(() => seen.push(time.value))
            .observe(time, {childList: true, characterData: true, subtree: true});""")
    find("#play").click()
    wait_until(lambda: script("return seen.length") >= 5)
    wait_for("#play", "Play")
    assert script("return seen") == [f"t = {k / 10:g}" for k in range(5)]


def each_switch_changes_the_drawing() -> None:
    visit(TILTED, "t = 0.4")
    for switch in ("#membrane", "#arrows", "#rescale"):
        before = drawing()
        find(switch).click()
        wait_until(lambda: drawing() != before)
    assert_quiet()


def a_small_drop_fills_the_view_until_the_whole_box_is_asked_for() -> None:
    visit(TILTED, "t = 0.4")
    assert not find("#whole").is_displayed()
    visit(run("wide", "domain.width=9", "domain.height=6", "model.epsilon=0.1", "time.end=0",
              "initial.phi=circle(6, 2, 0.6)"), "t = 0")
    assert abs(value_at(0.5, 0.5) - (1 + 6 / 4)) < 0.02
    before = drawing()
    find("#whole").click()
    wait_until(lambda: drawing() != before)
    assert abs(value_at(0.5, 0.5) - (0.1 + 3 / 10)) < 0.02
    assert abs(value_at(6 / 9, 2 / 6) - (1 + 6 / 4)) < 0.02


def a_cell_that_resists_bending_is_shown_whole() -> None:
    visit(run("whole", "model.bending=0.01", "model.epsilon=0.1", "time.end=0",
              "domain.periodic_x=no", "walls.left_slip=yes", "walls.top_slip=yes",
              "walls.top_speed=", "initial.phi=circle(0, 2, 1.2)"), "t = 0")
    assert "Reduced volume" in find("#shape").text
    for across, up in ((0.4, 0.4), (0.6, 0.6)):
        assert abs(value_at(across, up) - (1 + 0.6 / 4)) < 0.02
    colours = script("""
        const {pen, x, y, w, h} = panels[0].field.box;
        const {data, width, height} = pen.getImageData(x, y, w, h);
        return arguments[0].map(([a, b]) => data[4 * (~~(b * height) * width + ~~(a * width)) + 1]);
        """, [[0.4, 0.4], [0.6, 0.4], [0.4, 0.6], [0.6, 0.6], [0.1, 0.1]])
    assert max(colours[:4]) - min(colours[:4]) < 5 and colours[0] - colours[4] > 50


def names_and_warnings_stay_text() -> None:
    case = SCRATCH / "<i>a & 'b' \"µ\".ini"
    shutil.copy(CASE, case)
    folder = run("names", "domain.cells_x=8", "domain.cells_y=6", "time.end=0.01", case=case)
    visit(folder, "t = 0.01")
    assert find("h1").text == case.name and not find_all("i")
    assert "cells" in find("#warnings").text
    assert find("#case").get_property("textContent") == (folder / "resolved.ini").read_text("utf-8")


def real_units_label_the_plots_and_the_time() -> None:
    visit(run("units", "time.end=0.01", case=EXAMPLES / "cell.ini"), "t = 0.01 s")
    assert "concentration (mosm)" in find("#fields").text.lower()
    for label in ("time (s)", "volume (µm", "energy (aJ", "amount (amol"):
        assert label in find("#plots").text, label


def thousands_of_frames_make_a_page_top() -> None:
    folder = run("long", "model.epsilon=0.3", "time.end=3", "output.every=0.001",
                 "output.vtk=no", "output.npy=no", "output.contours=no")
    visit(folder, "t = 3")
    assert 64 <= int(find("#slider").get_attribute("max")) <= 128
    assert len(list((folder / "frames").iterdir())) <= 129
    assert (folder / "report.html").stat().st_size < 4e6


def the_figures_at_the_top_follow_the_slider() -> None:
    visit(OOCYTE, "t = 300 s")
    # Boyle and van 't Hoff
    assert abs(float(figures()["V/V₀"]) - (0.247 + 0.753 * 288 / 900)) < 0.003
    go_to_start("t = 0 s")
    volume, unit = figures()["volume"].split()
    assert unit == "µm³" and abs(float(volume) / OOCYTE_VOLUME - 1) < 0.003
    assert [figures()[name] for name in ("V/V₀", "solute inside", "time")] == [
        "1", "288 mOsm", "0 s"]


def every_plot_is_of_the_whole_cell() -> None:
    visit(OOCYTE, "t = 300 s")
    volume = saved_numbers(find("[data-title='Volume inside']"))["volume (µm³)"]
    books = saved_numbers(find("[data-title='Bookkeeping of water']"))
    solute = saved_numbers(find("[data-title='Solute mass']"))["inside: amount (amol)"]
    assert abs(volume[0] / OOCYTE_VOLUME - 1) < 0.003
    for name in ("volume gained", "water that came in"):
        assert abs(books[f"{name}: volume (µm³)"][-1] / (volume[-1] - volume[0]) - 1) < 0.003
    assert abs(solute[0] / (288 * 0.753 * OOCYTE_VOLUME) - 1) < 0.003


def a_plot_saves_its_numbers_and_its_picture() -> None:
    visit(OOCYTE, "t = 300 s")
    plot, rows = find(".plot"), columns(OOCYTE / "diagnostics.csv")
    saved = saved_numbers(plot)
    assert list(saved) == ["time (s)", "simulated: V/V₀", "well-stirred model: V/V₀"]
    for t, volume in zip(rows["t"], rows["volume"]):
        k = saved["time (s)"].index(t)
        assert abs(saved["simulated: V/V₀"][k] - volume / rows["volume"][0]) < 1e-6
    assert abs(saved["well-stirred model: V/V₀"][saved["time (s)"].index(30)] - 0.7078) < 0.001
    picture = download(plot.find_element(By.CSS_SELECTOR, "[data-ending=svg]"))
    words = set(ElementTree.parse(picture).getroot().itertext())
    assert picture.name == "relative_volume.svg" and {"Relative volume", "time (s)"} <= words
    for button in (".plot [data-ending=png]", "#fields [data-ending=png]"):
        png = download(find(button)).read_bytes()
        assert png.startswith(b"\x89PNG") and int.from_bytes(png[16:20], "big") == 1680
        assert len(png) > 20000
    assert_quiet()


def a_plot_gives_its_values_to_a_mouse_a_finger_and_the_keys() -> None:
    visit(OOCYTE, "t = 300 s")
    plot, saved = find(".picture"), saved_numbers(find(".plot"))
    left, right = script("return plots[0].axes.across")
    for pointer, wanted in (("mouse", 30), ("touch", 100)):
        use_pointer(pointer, plot, left + (right - left) * wanted / 300, 90, pointer == "touch")
        t, simulated, stirred = map(float, re.findall(r"[\d.]+", find(".reading").text))
        k = min(range(len(saved["time (s)"])), key=lambda k: abs(saved["time (s)"][k] - t))
        assert abs(t - wanted) < 2 and abs(simulated - saved["simulated: V/V₀"][k]) < 1e-3
        assert abs(stirred - saved["well-stirred model: V/V₀"][k]) < 1e-3
    plot.send_keys(Keys.HOME)
    assert find(".reading").text.startswith("at 0 s\n1.000 simulated")
    plot.send_keys(Keys.END, Keys.ARROW_LEFT)
    assert abs(float(find(".reading").text.split()[1]) - saved["time (s)"][-2]) < 0.01
    plot.send_keys(Keys.ESCAPE)
    assert find(".reading").text == ""


def a_field_keeps_the_place_of_a_tap_or_a_key_from_frame_to_frame() -> None:
    visit(OOCYTE, "t = 300 s")
    assert abs(float(reading_at(0.5, 0.4, "touch")[1]) - 900) < 0.5
    go_to_start("t = 0 s")
    # From 288 to 900 mOsm the levels are 2.4 apart, so they do not hold the last digit of 288.
    assert find(".value").text.startswith("about 290 mOsm at (")
    find("canvas").send_keys(Keys.ESCAPE)
    assert find(".value").text == ""
    find("canvas").send_keys(Keys.ARROW_UP)
    assert find(".value").text.startswith("about 290 mOsm at (0, 0) µm")
    find("canvas").send_keys(Keys.END)
    assert find(".value").text.startswith("about 900 mOsm at (55, 0) µm")


def cell_rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "cells.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def each_cell_and_lumen_is_drawn_named_and_plotted() -> None:
    (SCRATCH / "points.csv").write_text("t,volume\n5,3800\n10,3700\n")
    folder = run("lens", "time.end=10", "solver.accuracy=draft", "cell2.name=<i>upper",
                 f"output.measured={SCRATCH / 'points.csv'}", case=EXAMPLES / "lens.ini")
    visit(folder, "t = 10 s")
    *_, lower, upper, lumen = cell_rows(folder)
    cells = saved_numbers(find("[data-title='Cells: volume']"))
    lumens = saved_numbers(find("[data-title='Lumen: relative volume']"))
    first = saved_numbers(find("[data-title='Measured: cell 1']"))
    assert first["measured: volume (µm³)"][-1] == 3700 and len(find_all(".lines .rings")) == 1
    for found, row, name in ((first["simulated: volume (µm³)"], lower, "volume"),
                             (cells["cell 1: volume (µm³)"], lower, "volume"),
                             (cells["<i>upper: volume (µm³)"], upper, "volume"),
                             (lumens["lumen 3: V/V₀"], lumen, "relative_volume")):
        assert abs(found[-1] / float(row[name]) - 1) < 1e-8
    tags = script("return panels[0].field.scene.tags")
    assert [tag["words"] for tag in tags] == ["cell 1", "<i>upper", "lumen 3"]
    assert tags[0]["y"] < tags[2]["y"] < tags[1]["y"] and not find_all("i")
    # The contact lies at y = 20, and reaches to 10 sin(50 degrees) from the axis.
    assert script("""const {pen, x, y, w, h} = panels[0].field.box;
        return pen.getImageData(x + w * (0.5 + 5.5 / 28), y + h / 2 - 2, 1, 4).data
            .some((part, k) => k % 4 === 0 && part > 200);""")


def many_cells_are_shown_as_a_distribution() -> None:
    discs = ", ".join(f"circle({6 + 12 * k}, 6, {3 + k / 4})" for k in range(9))
    folder = run("many", f"initial.phi=union({discs})", "domain.width=108", "domain.height=12",
                 "model.epsilon=0.4", "model.flow=no", "time.end=1", "output.every=1",
                 case=EXAMPLES / "tissue.ini")
    visit(folder, "t = 1 s")
    ranks = saved_numbers(find("[data-title='Cells: volume']"))
    for rank, radius in (("lowest", 3), ("lower quartile", 3.5), ("median", 4), ("highest", 5)):
        assert abs(ranks[f"{rank}: volume (µm²)"][0] / (math.pi * radius ** 2) - 1) < 0.03
    end = saved_numbers(find("[data-title='Cells: at the end']"))
    shares = sorted(float(row["relative_volume"]) for row in cell_rows(folder)[9:])
    assert abs(end["V/V₀"][0] - shares[0]) < 1e-8 and end["share up to this size (%)"][-1] == 100


def the_voltage_stands_beside_the_nernst_potentials() -> None:
    """Duesterwald and others, eLife 7:e39575, give the rest: -72.588 mV, and these ions."""
    visit(run("neuron", case=EXAMPLES / "neuron.ini"), "t = 20000 s")
    saved = saved_numbers(find("#voltage figure"))
    _, voltage, *nernst = (column[-1] for column in saved.values())
    assert [name.split(":")[0] for name in saved][2:] == ["Nernst, Na", "Nernst, K", "Nernst, Cl"]
    assert abs(voltage + 72.588) < 0.1
    for found, ratio in zip(nernst, (145 / 14.002, 3.5 / 122.87, 5.1648 / 119)):
        assert abs(found - 26.725 * math.log(ratio)) < 0.1
    potential = find("[data-title='potential (mV)']")
    potential.find_element(By.TAG_NAME, "canvas").send_keys(Keys.ARROW_UP)
    assert potential.find_element(By.CLASS_NAME, "value").text.startswith("about -73 mV")


def a_finger_works_the_player() -> None:
    visit(TILTED, "t = 0.4")
    tap(find("#slider"))
    wait_for("#time", "t = 0.2")
    tap(find("#play"))
    wait_for("#time", "t = 0.4")


def print_has_the_whole_case_and_each_title_with_its_picture() -> None:
    visit(OOCYTE, "t = 300 s")
    titles = {title.text for title in find_all(".plot figcaption b")}
    pages = printed_pages()
    printed = "".join("".join(pages).split())
    for line in (OOCYTE / "resolved.ini").read_text("utf-8").splitlines():
        assert "".join(line.split()) in printed, line
    counts = [(sum(page.count(title) for title in titles), page.count("time (s)"))
              for page in pages]
    assert all(named == drawn for named, drawn in counts), counts
    assert sum(named for named, _ in counts) == len(titles) and "Play" not in printed
    assert all("Volume inside" in page for page in pages if "Over time" in page)


def a_dark_page_is_legible_and_saves_light_pictures() -> None:
    visit(OOCYTE, "t = 300 s")
    light = drawing()
    prefer_scheme("dark")
    wait_until(lambda: drawing() != light)
    for selector, style in (("h1", "color"), ("#about", "color"), (".picture text", "fill"),
                            ("canvas", "color"), (".lines .ink0", "stroke")):
        assert contrast(selector, style, "figure") > 4.5, selector
    assert 'fill="#fff"' in download(find("[data-ending=svg]")).read_text("utf-8")
    prefer_scheme("light")


def a_phone_shows_everything_at_a_size_to_read() -> None:
    be_a_phone(360)
    visit(OOCYTE, "t = 300 s")
    assert script("return document.documentElement.scrollWidth") <= 360
    assert smallest_plot_text() >= 12
    subprocess.run([sys.argv[1], "fit", str(EXAMPLES / "fit.ini"), "--data",
                    str(EXAMPLES / "fit.csv"), "--fit", "model.lp", "--draft", "--force",
                    "--quiet", "--out", str(SCRATCH / "fit")], check=True)
    open_alone(SCRATCH / "fit" / "fit.html", "fit")
    assert smallest_plot_text() >= 12 and len(find_all("[data-ending=csv]")) >= 2
    assert script("return [...document.querySelectorAll('pre, html')]"
                  ".every(part => part.scrollWidth <= Math.min(part.clientWidth, 360))")


TILTED = run("tilted")
OOCYTE = run("oocyte", "domain.geometry=axisymmetric", "domain.height=55", "model.flow=no",
             "walls.bottom_slip=yes", "walls.top_bath=bath", case=EXAMPLES / "oocyte.ini")
finish([the_slider_shows_each_frame_with_its_values, play_runs_from_the_start_to_the_end,
        each_switch_changes_the_drawing,
        a_small_drop_fills_the_view_until_the_whole_box_is_asked_for,
        a_cell_that_resists_bending_is_shown_whole, names_and_warnings_stay_text,
        real_units_label_the_plots_and_the_time, thousands_of_frames_make_a_page_top,
        the_figures_at_the_top_follow_the_slider, every_plot_is_of_the_whole_cell,
        a_plot_saves_its_numbers_and_its_picture,
        a_plot_gives_its_values_to_a_mouse_a_finger_and_the_keys,
        a_field_keeps_the_place_of_a_tap_or_a_key_from_frame_to_frame, a_finger_works_the_player,
        each_cell_and_lumen_is_drawn_named_and_plotted, many_cells_are_shown_as_a_distribution,
        the_voltage_stands_beside_the_nernst_potentials,
        print_has_the_whole_case_and_each_title_with_its_picture],
       in_chromium=[a_dark_page_is_legible_and_saves_light_pictures,
                    a_phone_shows_everything_at_a_size_to_read])
