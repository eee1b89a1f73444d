"""Has ImageMagick, Pillow and NumPy write known pixels in many ways, and checks what osmo reads.

Usage: check_masks.py DUMP_MASK FOLDER. A file that fails stays in the folder.
"""
import io
import itertools
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np
from PIL import Image, ImageFilter, ImageOps

Array = Any
Writer = Callable[[Path], object]
Judge = Callable[[Array, Array], str]
NX, NY = 157, 113  # odd, so that rows need padding and tiles overhang
MAGICK = shutil.which("magick") or "convert"
LUMA = np.array([0.299, 0.587, 0.114])


class Sample(NamedTuple):
    """A file, and what is wrong with the values and the cells read from it, or an empty string."""
    name: str
    write: Writer
    judge: Judge


def shades(pixels: Array) -> Judge:
    """Formats differ in their scale, so both are brought to the range from 0 to 1."""
    expected = pixels @ LUMA if pixels.ndim == 3 else pixels.astype(float)

    def judge(values: Array, _: Array) -> str:
        scaled = [(a - a.min()) / np.ptp(a) for a in (values, expected)]
        error = np.abs(scaled[0] - scaled[1]).max()
        return "" if error < 1e-6 else f"a shade is off by {error:.2g} of the range"
    return judge


def same_cells(expected: Array, allowed: int = 0) -> Judge:
    def judge(_: Array, cells: Array) -> str:
        wrong = int((cells != expected).sum())
        return "" if wrong <= allowed else f"{wrong} pixels are on the wrong side"
    return judge


def by_pillow(pixels: Array, mode: str = "", **options: Any) -> Writer:
    picture = Image.fromarray(pixels)
    if mode:
        picture = picture.convert(mode, palette=Image.ADAPTIVE)
    return lambda path: picture.save(path, **options)


def by_magick(pixels: Array, options: str, prefix: str = "") -> Writer:
    def write(path: Path) -> None:
        source = path.with_name("source.png")
        Image.fromarray(pixels).save(source)
        subprocess.run([MAGICK, source, *options.split(), f"{prefix}{path}"], check=True)
    return write


def noise(levels: int, *channels: int) -> Array:
    """Random above, with runs and a smooth slope below, so that every kind of code is used."""
    pixels = np.random.default_rng(levels).integers(0, levels, (NY, NX, *channels))
    pixels[NY // 2:] = pixels[NY // 2:, np.arange(NX) // 9]
    for row in range(NY - 20, NY):
        pixels[row].T[...] = (np.arange(NX) + row) % levels
    return pixels


def grey(depth: int) -> Array:
    full = 16 if depth > 8 else 8
    return (noise(2**depth) * ((2**full - 1) // (2**depth - 1))).astype(f"u{full // 8}")


RGB = noise(256, 3).astype("u1")
COLOURS = RGB[0, :16][noise(16)]


def as_png_of(kind: int, depth: int, writer: Writer) -> Writer:
    def write(path: Path) -> None:
        writer(path)
        assert path.read_bytes()[24:26] == bytes([depth, kind]), f"{path} is of another kind"
    return write


def png_samples() -> Iterator[Sample]:
    kinds = [(0, depth, grey(depth)) for depth in (1, 2, 4, 8, 16)]
    kinds += [(3, depth, RGB[0][noise(2**min(depth, 7))]) for depth in (1, 2, 4, 8)]
    kinds += [(kind, depth, RGB if kind != 4 else grey(depth))
              for kind in (2, 4, 6) for depth in (8, 16)]
    for (kind, depth, pixels), lace in itertools.product(kinds, ("none", "PNG")):
        options = f"-define png:bit-depth={depth} -define png:exclude-chunk=bKGD -interlace {lace}"
        if kind > 0 or depth >= 8:  # ImageMagick 6 packs greys only if it may choose the type
            options += f" -define png:color-type={kind}"
        write = as_png_of(kind, depth, by_magick(pixels, options))
        yield Sample(f"type{kind}-{depth}-{lace}.png", write, shades(pixels))
    for quality in (1, 12, 53, 94):  # the tens choose the compression, and the units a filter
        yield Sample(f"quality{quality}.png", by_magick(RGB, f"-quality {quality}"), shades(RGB))
    yield Sample("stored.png", by_pillow(RGB, compress_level=0), shades(RGB))


def magick_can_write(kind: str, method: str, layout: str, order: str) -> bool:
    """ImageMagick 6 scrambles 4-bit tiles and big-endian floats with a predictor, and fails on
    floats that are plain or in PackBits."""
    if kind in ("float", "double"):
        return "predictor=1" in method or (method in ("lzw", "zip") and order == "lsb")
    return kind not in ("4", "palette") or "tile" not in layout


def tiff_samples() -> Iterator[Sample]:
    floats = "-define quantum:format=floating-point"
    kinds = [("1", grey(1), "-depth 1"), ("4", grey(4), "-depth 4"), ("8", grey(8), ""),
             ("16", grey(16), ""), ("32", grey(16), "-depth 32"),
             ("float", grey(16), f"-depth 32 {floats}"), ("double", grey(8), f"-depth 64 {floats}"),
             ("rgb", RGB, ""), ("planes", RGB, "-depth 16 -interlace plane"),
             ("palette", COLOURS, "-type palette")]
    methods = ["none", "rle", "lzw", "zip", "lzw -define tiff:predictor=1"]
    layouts = ["rows-per-strip=1000", "rows-per-strip=7", "tile-geometry=48x32"]
    for (kind, pixels, depth), method, layout, order in itertools.product(
            kinds, methods, layouts, ("lsb", "msb")):
        if not magick_can_write(kind, method, layout, order):
            continue
        options = f"{depth} -compress {method} -define tiff:{layout} -define tiff:endian={order}"
        name = f"{kind}-{methods.index(method)}-{layouts.index(layout)}-{order}.tif"
        yield Sample(name, by_magick(pixels, options), shades(pixels))
    yield Sample("big.tif", by_magick(RGB, "-compress lzw", "TIFF64:"), shades(RGB))
    yield Sample("12.tif", by_magick(grey(4), "-depth 12"), shades(grey(4)))
    yield Sample("low-bit-first.tif", by_magick(grey(1), "-depth 1 -define tiff:fill-order=lsb"),
                 shades(grey(1)))
    arrays = [grey(1) > 0, grey(8), grey(16), noise(10**6).astype("i4") - 9, grey(8).astype("f4")]
    for pixels, method in itertools.product(
            arrays, ("raw", "packbits", "tiff_lzw", "tiff_adobe_deflate")):
        yield Sample(f"pillow-{pixels.dtype}-{method}.tif", by_pillow(pixels, compression=method),
                     shades(pixels))


def bmp_and_netpbm_samples() -> Iterator[Sample]:
    kinds = {"1": grey(1), "8": grey(8), "palette": COLOURS, "rgb": RGB}
    for (kind, pixels), version, method in itertools.product(
            kinds.items(), ("BMP2", "BMP3", "BMP"), ("none", "rle")):
        options = f"-compress {method}" + (" -type palette" if kind == "palette" else "")
        yield Sample(f"{kind}-{version}-{method}.bmp", by_magick(pixels, options, f"{version}:"),
                     shades(pixels))
    for (ending, pixels), plain in itertools.product(
            (("pbm", grey(1)), ("pgm", grey(8)), ("16.pgm", grey(16)), ("ppm", RGB)), (0, 1)):
        yield Sample(f"{plain}.{ending}", by_magick(pixels, "-compress none" * plain),
                     shades(pixels))
    for ending, (mode, pixels) in itertools.product(
            ("bmp", "png", "tif", "ppm"),
            (("1", grey(1)), ("L", grey(8)), ("P", COLOURS), ("RGB", RGB), ("RGBA", RGB))):
        if (ending, mode) != ("ppm", "P"):
            yield Sample(f"pillow-{mode}.{ending}", by_pillow(pixels, mode), shades(pixels))


def depth_in(x: float, y: float, radius: float, scale: int = 1) -> Array:
    rows, columns = (np.mgrid[:NY * scale, :NX * scale] + 0.5) / scale
    return radius - np.hypot(columns - x, rows - y)


LABELS = sum(label * (depth_in(*disc) > 0) for label, disc in
             ((1, (40, 35, 24)), (2, (115, 35, 20)), (3, (80, 85, 18))))
CELLS = LABELS > 0


def by_numpy(array: Array, **text: Any) -> Writer:
    return lambda path: np.savetxt(path, array, **text) if text else np.save(path, array[::-1])


def array_samples() -> Iterator[Sample]:
    for kind in ("?", "u1", ">u2", "i4", "i8", "f2", ">f4", "f8"):
        name, array = np.dtype(kind).name, LABELS.astype(kind)
        yield Sample(f"{name}.npy", by_numpy(array), same_cells(CELLS))
        yield Sample(f"{name}-axes.npy", by_numpy(array[:, None, :, None]), same_cells(CELLS))
    for index, (form, delimiter) in enumerate(itertools.product(("%d", "%.18e"), " ,;\t")):
        yield Sample(f"matrix{index}.txt", by_numpy(LABELS, fmt=form, delimiter=delimiter),
                     same_cells(CELLS))


def label_samples() -> Iterator[Sample]:
    palette = np.array([(0, 0, 0), (0, 0, 128), (255, 255, 0), (0, 128, 0)], "u1")
    pictures = {"8": LABELS.astype("u1"), "16": np.array([0, 1, 700, 65535], "u2")[LABELS],
                "32": (LABELS**12).astype("i4"), "float": LABELS.astype("f4"),
                "colours": palette[LABELS], "on-white": 255 - palette[LABELS]}
    for name, pixels in pictures.items():
        yield Sample(f"labels-{name}.tif", by_pillow(pixels), same_cells(CELLS))
    for colour, ending in itertools.product((0, 255, 90), ("png", "tif", "bmp")):
        pixels = np.dstack([np.full((NY, NX, 3), colour), 255 * CELLS]).astype("u1")
        yield Sample(f"alpha{colour}.{ending}", by_pillow(pixels), same_cells(CELLS))
        yield Sample(f"alpha{colour}-magick.{ending}", by_magick(pixels, ""), same_cells(CELLS))
    yield Sample("565.bmp", by_magick(palette[LABELS], "-define bmp:subtype=RGB565"),
                 same_cells(CELLS))


def turned_samples() -> Iterator[Sample]:
    """Each is stored so that Pillow, which honours the tag, shows it upright."""
    def by_exif(way: int) -> Writer:
        def write(path: Path) -> None:
            exif = Image.Exif()
            exif[274] = {6: 8, 8: 6}.get(way, way)  # the turn that undoes this one
            Image.fromarray(grey(8)).save(path, "PNG", exif=exif)
            stored = Image.fromarray(np.array(ImageOps.exif_transpose(Image.open(path))))
            exif[274] = way
            stored.save(path, exif=exif)
        return write
    for way, ending in itertools.product(range(1, 9), ("png", "tif")):
        yield Sample(f"orientation{way}.{ending}", by_exif(way), shades(grey(8)))


def soft_samples() -> Iterator[Sample]:
    """An edge that is not sharp may be off by half a pixel, all around."""
    depth, judge = depth_in(60, 50, 30, 4), same_cells(depth_in(60, 50, 30) > 0, 95)
    drawings = {"white": 255 * (depth > 0), "black": 255 * (depth <= 0),
                "outlined": np.select([depth > 2, depth > 0], [200, 0], 255)}
    for name, drawing in drawings.items():
        large = Image.fromarray(drawing.astype("u1"))
        for how in ("BOX", "BICUBIC", "LANCZOS"):
            small = large.resize((NX, NY), getattr(Image, how))
            yield Sample(f"{name}-{how}.png", by_pillow(np.array(small)), judge)
    for name in ("white", "black"):
        sharp = Image.fromarray(drawings[name].astype("u1")).resize((NX, NY), Image.BOX)
        for radius in (1, 2, 3, 5):
            blurred = np.array(sharp.filter(ImageFilter.GaussianBlur(radius)))
            yield Sample(f"{name}-blur{radius}.png", by_pillow(blurred), judge)
        for quality in (20, 50, 75, 95):
            lossy = io.BytesIO()
            sharp.save(lossy, "JPEG", quality=quality)
            yield Sample(f"{name}-jpeg{quality}.png", by_pillow(np.array(Image.open(lossy))), judge)


def fault_in(sample: Sample, dump: str, path: Path) -> str:
    sample.write(path)
    result = subprocess.run([dump, path], capture_output=True)
    if result.returncode:
        return result.stderr.decode().strip() or "it crashed"
    size, _, body = result.stdout.partition(b"\n")
    if size != f"{NX} {NY}".encode():
        return f"its size is {size.decode()}"
    values, cells = np.frombuffer(body).reshape(2, NY, NX)[:, ::-1]
    return sample.judge(values, cells)


def main(dump: str, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    passed = failed = 0
    for sample in itertools.chain(png_samples(), tiff_samples(), bmp_and_netpbm_samples(),
                                  array_samples(), label_samples(), turned_samples(),
                                  soft_samples()):
        path = folder / sample.name
        fault = fault_in(sample, dump, path)
        if fault:
            print(f"FAIL {path}: {fault}")
            failed += 1
        else:
            path.unlink()
            passed += 1
    print(f"{passed} files read right, {failed} wrong")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
