"""The answer that each experiment gives to its question is what a student will find."""
import sys
from pathlib import Path

from harness import CASE, columns, run
from running import run_tests


def experiment(name: str, *settings: str) -> Path:
    case, = (CASE.parents[2] / "examples/lab").glob(f"*_{name}.ini")
    return run(name, "output.report=no", "output.png=no", "output.animation=no", *settings,
               case=case)


def relative_volume(name: str, *settings: str) -> list[float]:
    volume = columns(experiment(name, *settings) / "diagnostics.csv")["volume"]
    return [value / volume[0] for value in volume]


def the_egg_ends_where_boyle_and_van_t_hoff_say_whatever_its_lp() -> None:
    for water in (0.64, 2):
        end = relative_volume("shrink_and_swell", f"define.water={water}", "output.every=50")[-1]
        assert abs(end - (0.247 + 0.753 / 2)) < 0.005


def glycol_must_be_washed_out_in_steps() -> None:
    def peak(glycol: str, salt: str = "290") -> float:
        return max(relative_volume("cryoprotectant", f"define.glycol={glycol}",
                                   f"define.salt={salt}", "time.end=2700", "output.every=30"))
    assert peak("1500*(t < 900)") > 1.4
    assert peak("1500 - 700*(t > 900) - 500*(t > 1500) - 300*(t > 2100)") < 1.3
    assert peak("1500*(t < 900)", "290 + 400*(t > 900)") < 1.3


def the_red_cell_bursts_a_little_below_157_mosm() -> None:
    for bath, bursts in ((157, False), (153, True)):
        folder = experiment("red_cell", f"define.bath=max({bath}, 250 - 10*t)", "output.every=2")
        assert ("would burst" in (folder / "summary.txt").read_text("utf-8")) == bursts
        assert abs(columns(folder / "drops.csv")["reduced_volume"][0] - 0.645) < 0.003


def a_tenth_of_the_pumps_holds_the_cell_and_none_does_not() -> None:
    weak = relative_volume("pump", "time.end=20000", "output.every=2000")
    assert 1 < weak[-1] < 1.05 and abs(weak[-1] - weak[-2]) < 1e-4
    folder = experiment("pump", "define.poison=100", "output.every=600")
    volume, rows = columns(folder / "diagnostics.csv")["volume"], columns(folder / "drops.csv")
    gains = [rows[name][1] - rows[name][0] for name in ("solute", "solute2", "solute3")]
    assert gains[0] > 10 * gains[2] > 0 and abs(gains[1] / gains[0] + 1) < 0.1
    assert volume[1] / volume[0] < 1.02 and volume[-1] / volume[0] > 1.35


def the_sealed_cell_follows_its_neighbour() -> None:
    volume = columns(experiment("cells_that_touch", "output.every=10") / "drops.csv")["volume"]
    sealed, is_open = ([value / volume[k] for value in volume[k::2]] for k in (0, 1))
    assert is_open[1] < sealed[1] - 0.03
    assert abs(sealed[-1] - 300 / 420) < 0.01 and abs(is_open[-1] - 300 / 420) < 0.01


def more_channels_widen_the_gap_from_the_textbook() -> None:
    def gap(water: float) -> float:
        page = experiment("still_water", f"define.water={water}", "output.report=yes",
                          "output.every=100") / "report.html"
        return float(page.read_text("utf-8").split("simulation by up to ")[1].split("%")[0])
    assert gap(20) > gap(10) > gap(5) > 1


def the_small_cell_is_twice_as_quick() -> None:
    rows = columns(experiment("large_and_small", "output.every=1", "time.end=60") / "drops.csv")
    halfway = (1 + 0.3 + 0.7 * 300 / 450) / 2

    def half_time(cell: int) -> float:
        volume = [value / rows["volume"][cell] for value in rows["volume"][cell::2]]
        k = next(k for k, value in enumerate(volume) if value < halfway)
        return k - (halfway - volume[k]) / (volume[k - 1] - volume[k])
    assert abs(half_time(0) / half_time(1) - 2) < 0.1


def only_sealed_drops_merge() -> None:
    for permeability, drops in ((0, 1), (0.3, 2)):
        folder = experiment("drops_in_shear", f"define.K={permeability}", "output.every=5")
        assert columns(folder / "diagnostics.csv")["droplets"][-1] == drops


sys.exit(run_tests(the_egg_ends_where_boyle_and_van_t_hoff_say_whatever_its_lp,
                   glycol_must_be_washed_out_in_steps, the_red_cell_bursts_a_little_below_157_mosm,
                   a_tenth_of_the_pumps_holds_the_cell_and_none_does_not,
                   the_sealed_cell_follows_its_neighbour,
                   more_channels_widen_the_gap_from_the_textbook,
                   the_small_cell_is_twice_as_quick, only_sealed_drops_merge))
