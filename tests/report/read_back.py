"""Reads a run's files with VTK, NumPy, Pillow and zlib, and compares them with its start."""
import base64
import json
import re
import sys
import zlib
from xml.etree import ElementTree

import numpy as np
from PIL import Image, ImageSequence
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from harness import columns, run
from running import run_tests

FOLDER = run("tilted")
DIAGNOSTICS = columns(FOLDER / "diagnostics.csv")
WIDTH, HEIGHT = 3, 2


def field(name: str, frame: int) -> np.ndarray:
    return np.load(FOLDER / f"npy/{name}_{frame:06}.npy")


def table(name: str) -> np.ndarray:
    return np.genfromtxt(FOLDER / name, delimiter=",", names=True)


def points() -> list[np.ndarray]:
    ny, nx = field("phi", 0).shape
    return np.meshgrid((np.arange(nx) + 0.5) * WIDTH / nx, (np.arange(ny) + 0.5) * HEIGHT / ny)


def ellipse_level(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """1 on the outline of the drop at the start."""
    turned = ((x - 1.1) + 1j * (y - 1.15)) * np.exp(-1j * np.radians(30))
    return np.hypot(turned.real / 0.65, turned.imag / 0.45)


def numpy_reads_the_start() -> None:
    x, y = points()
    assert np.allclose(field("c_in", 0), 1 + x / 4, atol=1e-4)
    assert np.allclose(field("c_out", 0), 0.1 + y / 10, atol=1e-4)
    clear = abs(ellipse_level(x, y) - 1) > 0.01
    assert np.array_equal((field("phi", 0) > 0)[clear], (ellipse_level(x, y) < 1)[clear])


def check_image(image: vtkImageData, frame: int) -> None:
    x, y = points()
    assert np.allclose(image.GetPoint(0), (x[0, 0], y[0, 0], 0))
    assert np.allclose(image.GetPoint(x.size - 1), (x[-1, -1], y[-1, -1], 0))
    assert image.GetFieldData().GetArray("TimeValue").GetValue(0) == DIAGNOSTICS["t"][frame]
    for name in ("phi", "mu", "u", "v", "p", "c_in", "c_out"):
        values = vtk_to_numpy(image.GetPointData().GetArray(name))
        assert np.array_equal(values.reshape(x.shape), field(name, frame)), name


def vtk_reads_the_series() -> None:
    series = ElementTree.parse(FOLDER / "fields.pvd").findall("Collection/DataSet")
    assert [float(entry.attrib["timestep"]) for entry in series] == DIAGNOSTICS["t"]
    for frame, entry in enumerate(series):
        reader = vtkXMLImageDataReader()
        reader.SetFileName(str(FOLDER / entry.attrib["file"]))
        reader.Update()
        check_image(reader.GetOutput(), frame)


def numpy_reads_the_contour_and_the_drops() -> None:
    curve = table("contours/contour_000000.csv")
    assert len(curve) > 100 and np.allclose(ellipse_level(curve["x"], curve["y"]), 1, atol=3e-3)
    drops = table("drops.csv")
    assert list(drops["t"]) == DIAGNOSTICS["t"]
    assert np.allclose(drops["volume"], DIAGNOSTICS["volume"], rtol=0.01)
    assert np.allclose(drops["solute"], DIAGNOSTICS["mass_in"], rtol=0.01)
    assert np.allclose([drops[name][0] for name in ("x", "y", "deformation")],
                       [1.1, 1.15, 0.2 / 1.1], atol=2e-3)


def pillow_reads_the_frames_and_the_animation() -> None:
    stills = sorted((FOLDER / "frames").iterdir())
    with Image.open(FOLDER / "animation.png") as animation:
        moving = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(animation)]
    assert len(moving) == len(stills) == len(DIAGNOSTICS["t"])
    for frame, still in zip(moving, stills):
        Image.open(still).verify()
        assert np.array_equal(frame, Image.open(still))
        assert still.stat().st_size < frame.size / 5
    assert not np.array_equal(moving[0], moving[-1])


def the_picture_has_the_drop_in_its_place() -> None:
    folder = run("still", "output.picture=phi", "model.flow=no", "initial.u=", "walls.top_speed=")
    grey = np.asarray(Image.open(folder / "frames/frame_000000.png").convert("L"))
    rows, cols = (np.flatnonzero((grey < 60).mean(axis=axis) > 0.3) for axis in (1, 0))
    box = grey[rows[0]:rows[-1] + 1, cols[0]:cols[-1] + 1]
    down, across = np.nonzero(box > 128)
    assert abs(box.shape[1] / box.shape[0] - WIDTH / HEIGHT) < 0.02
    assert abs(across.mean() / box.shape[1] * WIDTH - 1.1) < 0.02
    assert abs((1 - down.mean() / box.shape[0]) * HEIGHT - 1.15) < 0.02


def zlib_reads_the_frames_of_the_report() -> None:
    found = re.search(r'json">(.*?)</script>', (FOLDER / "report.html").read_text("utf-8"), re.S)
    assert found
    frames = json.loads(found[1])
    assert [frame["t"] for frame in frames] == DIAGNOSTICS["t"]
    for frame in frames:
        points = sum(patch["nx"] * patch["ny"] for patch in frame["patches"])
        assert len(zlib.decompress(base64.b64decode(frame["body"]))) > 5 * points


sys.exit(run_tests(numpy_reads_the_start, vtk_reads_the_series,
                   numpy_reads_the_contour_and_the_drops,
                   pillow_reads_the_frames_and_the_animation,
                   the_picture_has_the_drop_in_its_place, zlib_reads_the_frames_of_the_report))
