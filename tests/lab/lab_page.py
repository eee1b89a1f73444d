"""Opens lab.html, the fourth argument, from disk in a headless browser, and uses it."""
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from harness import CASE, SCRATCH, columns, run
from reader import (BROWSER, assert_quiet, be_a_phone, contrast, download, find, find_all, finish,
                    open_alone, prefer_scheme, printed_pages, saved_numbers, script,
                    smallest_plot_text, tap, use_pointer, wait_for, wait_until)

PAGE = Path(sys.argv[4])
EXPERIMENTS = sorted((CASE.parents[2] / "examples/lab").glob("*.ini"))
EGG = EXPERIMENTS[0].read_text("utf-8")


def case_of(name: str) -> Path:
    return next(case for case in EXPERIMENTS if name in case.name)


def now() -> float:
    return script("return run && run.frame && !candidate ? run.now.t : -1")


def visit(fragment: str = "") -> None:
    open_alone(PAGE, "lab", fragment)
    wait_until(lambda: now() > 0)


def link_to(case: str) -> str:
    return "#case=" + quote(case)


def run_past(t: float) -> None:
    wait_until(lambda: now() >= t, 240)


def pause() -> float:
    find("#play").click()
    wait_for("#state", "Paused. Play goes on from here.")
    BROWSER.execute_async_script("setTimeout(arguments[0], 500)")  # for the step under way
    return now()


def restart_by(selector: str) -> None:
    script("window.before = run")
    find(selector).click()
    wait_until(lambda: script("return run !== before") and now() > 0)


def type_number(slider: int, value: float) -> None:
    box = find_all(".slider [type=number]")[slider]
    box.send_keys(Keys.CONTROL, "a")
    box.send_keys(str(value), Keys.ENTER)


def edit(case: str) -> None:
    script("""byId('editor').open = true;
        editor.area.value = arguments[0];
        editor.area.dispatchEvent(new Event('input'));""", case)


def point_at_field(pointer: str, across: float, up: float, press: bool) -> None:
    right, down = script("""const {box} = field, [x, y] = arguments;
        return [box.x + box.w * x, box.y + box.h * (1 - y)];""", across, up)
    use_pointer(pointer, find("canvas"), right, down, press)


def inside() -> float:
    return script("return run.now.whole.inside[0]")


def assert_the_command_repeats_the_run() -> None:
    """The saved case gives the plotted V/V0 at every row, and the last volume, to 0.1%."""
    plotted = saved_numbers(find("[data-chart=volume]"))
    times, shares = plotted["time (s)"], plotted["simulated: V/V₀"]
    script("byId('editor').open = true")
    rows = columns(run("repeated", case=download(find("#save"))) / "diagnostics.csv")
    assert rows["t"][-1] == times[-1] and max(shares) - min(shares) > 0.1
    assert abs(2 * rows["volume"][-1] / script("return run.now.whole.volume") - 1) < 1e-3
    for t in times[1::len(times) // 5]:
        there = columns(run("part", f"time.end={t}", "output.report=no", "output.png=no",
                            "output.animation=no", case=SCRATCH / "repeated/resolved.ini")
                        / "diagnostics.csv")["volume"]
        assert abs(there[-1] / there[0] / shares[times.index(t)] - 1) < 1e-3, t


def it_is_one_small_file_that_opens_running() -> None:
    visit()
    assert PAGE.stat().st_size < 2e6 and find("#play").text == "Pause"
    assert "bath" in find(".slider").text and not find("#needs").is_displayed()
    assert len(find_all("#experiments a")) == len(EXPERIMENTS) >= 6
    run_past(30)
    pause()
    plotted = saved_numbers(find("[data-chart=volume]"))
    assert plotted["simulated: V/V₀"][-1] < 0.9
    for simulated, textbook in zip(plotted["simulated: V/V₀"], plotted["textbook: V/V₀"]):
        assert abs(simulated - textbook) < 0.005
    assert find("dd").text == f"{plotted['simulated: V/V₀'][-1]:.3f}"
    assert_quiet()


def a_moved_slider_gives_the_volume_that_the_command_does() -> None:
    visit()
    run_past(60)
    find("#slider0").send_keys(Keys.HOME)
    run_past(150)
    point = find("#slider0")
    use_pointer("mouse", point, 0.8 * point.size["width"], 15, True)
    run_past(250)
    find("#slider1").send_keys(*[Keys.ARROW_RIGHT] * 10)
    run_past(360)
    type_number(0, 288)
    run_past(400)
    assert script("return run.histories[0].length") == 4
    assert_the_command_repeats_the_run()


def a_solute_that_was_absent_can_come_and_the_run_can_pass_its_end() -> None:
    glycol = case_of("cryoprotectant").read_text("utf-8")
    visit(link_to(glycol.replace("glycol = 1500", "glycol = 0").replace("end = 900", "end = 60")))
    Select(find("#speed")).select_by_value("4")
    wait_for("#state", "The time is up. Move a slider or press Play to go on.")
    type_number(0, 1000)
    run_past(120)
    assert script("return run.now.whole.inside[1]") > 300
    assert_the_command_repeats_the_run()


def every_experiment_runs_without_a_warning() -> None:
    visit()
    for link, case in zip(find_all("#experiments a"), EXPERIMENTS):
        link.click()
        wait_for("h1", link.text)
        run_past(script("return run.end") / 20)
        assert find("#text").get_property("value") == case.read_text("utf-8")
        assert find("#question").text and not find("#answer").is_displayed()
        assert not find("#cautions").is_displayed() and script("return run.isLive[0]")
    assert_quiet()


def an_experiment_may_be_saved_as_windows_does() -> None:
    visit()
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        saved = list(EGG.replace("\n", "\r\n").encode(encoding))
        assert script("return textOf(Uint8Array.from(arguments[0]))", saved) == EGG


def play_pause_restart_and_speed_do_as_they_say() -> None:
    visit()
    run_past(20)
    paused = pause()
    type_number(0, 200)
    assert now() == paused and "bath = 200 " in find("#text").get_property("value")
    restart_by("#restart")
    run_past(20)
    pause()
    plotted = saved_numbers(find("[data-chart=volume]"))
    assert any(share < 0.95 for share in plotted["run 1, simulated: V/V₀"])
    assert script("return run.now.whole.volume / run.samples[0].whole.volume") > 1.02
    assert find(".lines .faint").get_attribute("opacity") == "0.28"
    find("#forget").click()
    wait_until(lambda: not find_all(".faint"))
    # A frame never makes up for more than a quarter of a second, nor for less than a fiftieth.
    for speed, least, most in (("0.1", 0.04, 0.5), ("4", 1.6, 20)):
        Select(find("#speed")).select_by_value(speed)
        asked = script("""
            const from = run.now.t, ask = run.solver.ask;
            return new Promise(done => {
              run.solver.ask = function (...requests) {
                done(requests[0][1] - from);
                run.solver.ask = ask;
                return ask.apply(this, requests);
              };
              byId('play').click();
            });""")
        assert 0.99 * least < asked < 1.01 * most, asked
        pause()


def a_slider_that_no_running_cell_can_follow_starts_a_new_run() -> None:
    visit(link_to(EGG.replace("c_in = 288", "c_in = 288 # slider from 100 to 500: Inside")))
    assert script("return run.isLive") == [True, True, False]
    assert find_all(".slider label")[2].text == "Inside, from the start"
    type_number(2, 400)
    wait_until(lambda: abs(script("return run.samples[0].whole.inside[0]") - 400) < 0.01)


def a_click_a_tap_and_a_key_add_solute_and_pointing_reads_it() -> None:
    visit("#still_water")
    pause()
    point_at_field("mouse", 0.5, 0.5, False)
    assert find(".value").text.startswith("about 200 mOsm at (")
    for add in (lambda: point_at_field("mouse", 0.6, 0.6, True),
                lambda: point_at_field("touch", 0.6, 0.55, True),
                lambda: find("canvas").send_keys(Keys.ARROW_UP, Keys.ENTER)):
        before = inside()
        add()
        wait_until(lambda: inside() > before + 2)
    assert abs(script("return run.now.model.inside[0]") / inside() - 1) < 0.01
    find("#adds").click()
    before = inside()
    point_at_field("touch", 0.6, 0.6, True)
    Select(find("#layer")).select_by_visible_text("phase field")
    wait_until(lambda: find(".value").text.startswith("about 1.0"))
    assert inside() == before
    script("byId('editor').open = true")
    assert "added by clicks" in download(find("#save")).read_text("utf-8")


def a_spherical_cell_is_shown_whole_and_takes_a_dose() -> None:
    ball = "".join(line for line in EGG.replace("axisymmetric", "spherical").splitlines(True)
                   if not line.startswith(("height", "top_", "bottom_")))
    visit(link_to(ball))
    run_past(30)
    pause()
    assert abs(script("return run.now.model.volume / run.now.whole.volume") - 1) < 0.005
    before = inside()
    point_at_field("mouse", 0.02, 0.02, True)
    assert find(".value").text == "" and not find("#cautions").is_displayed()
    point_at_field("mouse", 0.4, 0.4, True)
    wait_until(lambda: inside() > before + 20)


def a_dose_goes_to_one_of_two_cells_that_touch() -> None:
    visit("#cells_that_touch")
    point_at_field("mouse", 0.65, 0.3, True)
    Select(find("#speed")).select_by_value("4")
    run_past(200)
    (sealed, share), (_, of_open) = script("return run.now.bodies.map(b => [b.words, b.share])")
    assert sealed == "sealed" and share > 300 / 420 + 0.02 and abs(of_open - 300 / 420) < 0.01
    assert not find("#cautions").is_displayed()


def the_neuron_has_a_voltage_that_answers_its_poison() -> None:
    visit("#pump")
    assert not find("#dosing").is_displayed()
    type_number(0, 100)
    Select(find("#speed")).select_by_value("4")
    run_past(4000)
    voltage = saved_numbers(find("[data-chart=voltage]"))["voltage: inside less outside (mV)"]
    assert voltage[0] < -60 and -20 < voltage[-1] < -15


def a_fault_has_the_commands_message_at_its_line() -> None:
    visit()
    for wrong in ("tensoin = 0.1", "tension = 0.1 +", "tension = -1"):
        case = SCRATCH / "shrink_and_swell.ini"
        case.write_text(EGG.replace("tension = 0.1", wrong), "utf-8")
        said = subprocess.run([Path(sys.argv[1]).resolve(), "check", case.name], cwd=SCRATCH,
                              capture_output=True, encoding="utf-8").stderr
        edit(case.read_text("utf-8"))
        find("#apply").click()
        wait_for("#fault", said.strip().removeprefix("osmo: "))
        line = EGG.splitlines().index("tension = 0.1")
        assert round((find("#mark").rect["y"] - find("#text").rect["y"]) / 20) == line
    type_number(0, 300)
    assert "tension = -1" in find("#text").get_property("value")  # what was typed is not lost
    edit(EGG.replace("c_in = 288", "c_in = 200"))
    find("#text").send_keys(Keys.CONTROL, Keys.ENTER)
    wait_until(lambda: abs(script("return run.samples[0].whole.inside[0]") - 200) < 0.01)
    assert not find("#fault").is_displayed()


def a_run_that_breaks_down_says_why_and_can_restart() -> None:
    visit(link_to(EGG.replace("slider from 150", "slider from -50")))
    find("#slider0").send_keys(Keys.HOME)
    wait_for("#state", "The run has stopped. Restart it, or mend the case.")
    assert "_bath" in find("#cautions").text
    type_number(0, 300)
    wait_for("#play", "Pause")
    assert not find("#cautions").is_displayed()


def results_that_are_not_sound_pause_the_run_with_the_commands_warning() -> None:
    case = (CASE.parents[2] / "examples/sealed_drops.ini").read_text("utf-8")
    visit(link_to(case.replace("membrane = thin", "membrane = paper")))
    wait_until(lambda: "solute has passed" in find("#cautions").text)
    wait_for("#play", "Play")


def a_link_holds_the_case_and_its_text_stays_text() -> None:
    markup = "<img src=x onerror=\"document.title='ran'\"></script><i>µ 100% +&#"
    case = EGG.replace("Shrink and swell", markup).replace("Salt in the bath", markup) \
        .replace("Question: ", f"Picture: {markup}\n# Question: <i>") \
        .replace("Plots: ", "Plots: <i>, constructor, ")
    visit()
    edit(case)
    find("#share").click()
    visit("#" + find("#link").get_property("value").split("#", 1)[1])
    assert find("#text").get_property("value") == case and find("h1").text == markup
    assert markup in find(".slider").text and '"constructor"' in find("#cautions").text
    open_alone(PAGE, "lab", link_to(f"[model]\n{markup} = 1"))
    wait_until(lambda: "case.ini:2: " in find("#fault").text and now() > 0)
    assert not find_all("img, i") and BROWSER.title != "ran"
    visit("#%E0%A4%A")
    wait_until(lambda: "holds no case" in find("#cautions").text)
    assert_quiet()


def a_case_too_large_or_with_files_is_refused_and_the_run_goes_on() -> None:
    visit()
    for case, words in ((EGG.replace("epsilon = 2.5", "epsilon = 0.02"), "too large for the page"),
                        (EGG + "#" * 60000, "too large for the page"),
                        (EGG.replace("= bath", "= table(bath.csv)"), "can open no files")):
        edit(case)
        find("#apply").click()
        wait_until(lambda: words in find("#fault").text)
    assert download(find("#save")).read_text("utf-8") == case
    run_past(now() + 1)


def the_page_answers_while_the_solver_is_busy() -> None:
    """The case's first step takes many seconds, and another experiment need not wait for it."""
    visit()
    shear = case_of("drops_in_shear").read_text("utf-8")
    edit(shear.replace("[time]", "[time]\ndt = 20\norder = 6")
         .replace("epsilon = 0.08", "epsilon = 0.025"))
    script("window.before = run")
    find("#apply").click()
    wait_until(lambda: script("return run !== before && !!run.frame"))
    script("window.busy = run")
    find_all("#experiments a")[1].click()
    wait_until(lambda: script("return run !== busy") and now() > 0)
    assert script("return busy.solver.isClosed && busy.now.t < busy.end")


def the_keys_reach_every_control() -> None:
    visit()
    reached = set()
    for _ in range(45):
        BROWSER.switch_to.active_element.send_keys(Keys.TAB)
        reached.add(script("const at = document.activeElement; return at.id || at.tagName"))
    assert {"A", "CANVAS", "DIV", "SUMMARY", "layer", "adds", "slider0", "play", "restart",
            "speed"} <= reached
    find("#play").send_keys(Keys.SPACE)
    wait_for("#play", "Play")


def print_has_the_plots_the_question_and_the_history() -> None:
    visit()
    type_number(0, 300)
    run_past(now() + 5)
    pause()
    printed = "".join(printed_pages())
    for words in ("Relative volume", "Question", "as it was moved", "300*(", "every = 2"):
        assert words in printed, words


def a_phone_in_the_dark_has_cell_and_slider_in_sight() -> None:
    be_a_phone(360)
    prefer_scheme("dark")
    visit()
    assert script("return document.documentElement.scrollWidth") <= 360
    assert smallest_plot_text() >= 12 and contrast("#question", "color", "#task") > 4.5
    assert script("return byId('slider0').getBoundingClientRect().bottom < innerHeight")
    tap(find("#slider1"))
    wait_until(lambda: abs(script("return run.histories[1].slice(-1)[0].value") - 1.05) < 0.05)
    tap(find("#play"))
    wait_for("#play", "Play")
    tap(find("#editor summary"))
    assert script("return byId('editor').open && document.documentElement.scrollWidth <= 360")


finish([it_is_one_small_file_that_opens_running,
        a_moved_slider_gives_the_volume_that_the_command_does,
        a_solute_that_was_absent_can_come_and_the_run_can_pass_its_end,
        every_experiment_runs_without_a_warning, play_pause_restart_and_speed_do_as_they_say,
        an_experiment_may_be_saved_as_windows_does,
        a_slider_that_no_running_cell_can_follow_starts_a_new_run,
        a_click_a_tap_and_a_key_add_solute_and_pointing_reads_it,
        a_spherical_cell_is_shown_whole_and_takes_a_dose,
        a_dose_goes_to_one_of_two_cells_that_touch,
        the_neuron_has_a_voltage_that_answers_its_poison,
        a_fault_has_the_commands_message_at_its_line,
        a_run_that_breaks_down_says_why_and_can_restart,
        results_that_are_not_sound_pause_the_run_with_the_commands_warning,
        a_link_holds_the_case_and_its_text_stays_text,
        a_case_too_large_or_with_files_is_refused_and_the_run_goes_on,
        the_page_answers_while_the_solver_is_busy, the_keys_reach_every_control,
        print_has_the_plots_the_question_and_the_history],
       in_chromium=[a_phone_in_the_dark_has_cell_and_slider_in_sight])
