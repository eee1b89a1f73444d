"""Opens paper.html, the fourth argument, from disk in a headless browser, and reads it."""
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

from harness import CASE, SCRATCH, columns
from reader import (assert_quiet, be_a_phone, download, find, find_all, finish, open_alone,
                    printed_pages, saved_numbers, script, smallest_plot_text, use_pointer,
                    wait_until)

# Example 4.3 by finite volumes in radial symmetry, as in tests/validate/droplet.c: the volume at
# t = 1.5, 3, 6, 12, 15 and 20, and the solute inside.
VOLUMES = {"K = 0.3": [2.60713, 2.20178, 1.65535, 1.27725, 1.23571, 1.21518],
           "K = 0.1": [2.93032, 2.75640, 2.45170, 1.97466, 1.79474, 1.57112]}
SOLUTE = 0.15 * math.pi + math.pi * 0.15


def visit() -> None:
    open_alone(Path(sys.argv[4]), "paper")
    wait_until(lambda: len(find_all("canvas")) == len(find_all(".still")) > 0)
    assert_quiet()


def rows_of(selector: str) -> list[list[str]]:
    return script("""return [...document.querySelectorAll(arguments[0] + ' tbody tr')]
        .map(row => [...row.children].map(cell => cell.textContent))""", selector)


def radii() -> dict[str, list[float]]:
    return {name: [float(cell) for cell in cells if cell] for name, *cells in rows_of("#radii")}


def it_says_first_what_differs_and_keeps_the_papers_numbers() -> None:
    visit()
    words = find("body").text
    names = ["half the converged rate", "tensor products", "Example 4.1.", "Table 1.", "Table 2.",
             "Example 4.2.", "Figure 1.", "Example 4.3.", *(f"Figure {k}." for k in range(2, 9)),
             "Example 4.4.", "Figure 9."]
    places = [words.index(name) for name in names]
    assert places == sorted(places) and not re.search(r"\b(nan|inf)\b", words)
    ratio = (1 - radii()["K = 0.3, the paper's settings"][1]) / (1 - radii()["K = 0.3"][1])
    assert 0.35 < ratio < 0.65
    assert abs(float(find("#differences").text.split(" only ")[1].split()[0]) - ratio) < 0.01


def the_tables_have_their_orders_beside_the_papers() -> None:
    visit()
    first, second = rows_of("#table-1"), rows_of("#table-2")
    assert (first[0][3], first[11][7], second[23][3]) == ("9.64e-03", "1.93e-05", "4.03e-06")
    for rows, order in ((first, 1), (second[:12], 2), (second[12:], 3)):
        for row in rows[3::4]:
            assert all(abs(float(row[k]) - order) < 0.15 for k in (4, 5, 8, 9)), row
    assert all(float(row[2]) < float(row[3]) for row in second)


def the_energy_falls_and_the_drops_do_as_in_the_paper() -> None:
    visit()
    assert "rose in 0 of 800 steps" in find("#energy").text
    sealed, permeable = rows_of("#outcomes")
    assert sealed[1].startswith("they merge") and permeable[1] == "they stay apart"
    for name, volumes in VOLUMES.items():
        for found, volume in zip(radii()[name], volumes):
            assert abs(found / math.sqrt(volume / math.pi) - 1) < 0.005
    assert abs(radii()["K = 0.1"][-1] - radii()["K = 0.3"][-1]) < 0.002
    assert radii()["c₀ = 0.1"][-1] < radii()["K = 0.3"][-1] and radii()["no solute"][-1] == 0
    mass = saved_numbers(find_all("#figure-4 figure")[2])["∫ζ₊C₊"]
    assert abs(min(mass) / SOLUTE - 1) < 0.002 and abs(max(mass) / SOLUTE - 1) < 0.002


def a_picture_at_equilibrium_holds_the_solute_over_the_area() -> None:
    visit()
    picture = find_all("#figure-6 canvas")[2]
    use_pointer("mouse", picture, picture.size["width"] / 2 - 17, picture.size["height"] / 2, False)
    value = float(find_all("#figure-6 .value")[2].text.split()[1])
    assert abs(value - SOLUTE / (math.pi * radii()["K = 0.3"][-1] ** 2)) < 0.02


def the_saved_case_and_its_command_repeat_a_run() -> None:
    visit()
    script("document.querySelectorAll('details').forEach(case_ => { case_.open = true; })")
    assert len(find_all("details")) == 4
    case = download(find("[data-name=droplet] button"))
    assert case.read_bytes() == (CASE.parents[2] / "examples/droplet.ini").read_bytes()
    lines = find("[data-name=droplet] .commands").text.splitlines()
    command = shlex.split(lines[lines.index("# no solute") + 1])
    subprocess.run([Path(sys.argv[1]).resolve(), *command[1:], "--quiet", "--out",
                    SCRATCH / "again", "--set", "time.end=1.5"], cwd=case.parent, check=True)
    volume = columns(SCRATCH / "again/diagnostics.csv")["volume"][-1]
    assert abs(math.sqrt(volume / math.pi) - radii()["no solute"][0]) < 0.001


def print_has_every_figure_and_case() -> None:
    visit()
    printed = "".join(printed_pages())
    for words in ("Figure 9.", "K = 0.3, t = 25", "3.66e-06", "bottom_speed = -1"):
        assert words in printed, words


def a_phone_needs_no_sideways_scrolling() -> None:
    be_a_phone(360)
    visit()
    assert script("return document.documentElement.scrollWidth") <= 360
    assert smallest_plot_text() >= 12


finish([it_says_first_what_differs_and_keeps_the_papers_numbers,
        the_tables_have_their_orders_beside_the_papers,
        the_energy_falls_and_the_drops_do_as_in_the_paper,
        a_picture_at_equilibrium_holds_the_solute_over_the_area,
        the_saved_case_and_its_command_repeat_a_run, print_has_every_figure_and_case],
       in_chromium=[a_phone_needs_no_sideways_scrolling])
