// Draws the fields of report.html, from the frames and settings that report.c puts in the page.
'use strict';

/** @typedef {number[]} Interval [low, high] */
/** @typedef {CanvasRenderingContext2D} Pen */
/**
 * @typedef {{x: Interval, y: Interval}} Part of the box, in shares of its width and height
 * @typedef {{pen: Pen, x: number, y: number, w: number, h: number}} Box what is shown, in pixels
 * @typedef {{pen: Pen, w: number, h: number}} Plane the whole box at that scale, y upward
 * @typedef {Part & {nx: number, ny: number, arrowsX: number, arrowsY: number}} PackedPatch
 * @typedef {PackedPatch & {layers: Uint8Array[], arrows: Uint8Array}} Patch
 * @typedef {{t: number, fastest: number, ranges: Interval[]}} Moment
 * @typedef {Moment & {patches: PackedPatch[], body: string}} PackedFrame
 * @typedef {Moment & {patches: Patch[], membrane: DataView}} Frame
 * @typedef {{index: number, canvas: HTMLCanvasElement, reading: HTMLOutputElement,
 *   range: Interval, arrows: number, colours: Uint8Array, box?: Box}} Panel
 */

/** @type {(id: string) => HTMLElement} */
const byId = id => document.getElementById(id);
/** @type {(id: string) => HTMLInputElement} */
const control = id => /** @type {HTMLInputElement} */ (byId(id));
/** @type {(text: string) => Uint8Array} */
const bytesOf = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
/** @type {(range: Interval, value: number) => number} */
const share = ([low, high], value) => (value - low) / (high - low);
/** @type {(range: Interval) => number} */
const span = ([low, high]) => high - low;
/** @type {(range: Interval, part: number) => number} */
const along = ([low, high], part) => low + part * (high - low);

/** @type {(value: number, digits: number) => string} */
function short(value, digits) {
  const rounded = +value.toPrecision(digits);
  return rounded && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

/** @type {PackedFrame[]} */
const film = JSON.parse(byId('frames').textContent);
const run = byId('fields').dataset, slider = control('slider');
const boxWidth = +run.width, boxHeight = +run.height;
// Along x and y, the view's mirror image lies below it (-1) or above it (1), or is not shown (0).
const unfold = run.unfold.split(',').map(Number), flips = unfold.map(side => side ? [1, -1] : [1]);
/** @type {Panel[]} */
const panels = [...byId('fields').querySelectorAll('figure')].map((figure, index) => ({
  index, canvas: figure.querySelector('canvas'), reading: figure.querySelector('output'),
  range: [+figure.dataset.low, +figure.dataset.high], arrows: +figure.dataset.arrows,
  colours: bytesOf(figure.dataset.colours)}));
/** @type {Map<Element, Element>} the line that marks the time on each plot */
const timeMarks = new Map();

const unpackedStart = run.start ? unpack(film[0]) : null;
/** @type {Frame} */
let shown = null;
/** @type {Frame} */
let start = null;
/** @type {object} stands for the turn of play that is under way */
let playing = null;

// A body holds each patch's layers and arrows, and then the membrane: see osmo's snapshot.h.
/** @type {(frame: PackedFrame) => Promise<Frame>} */
async function unpack(frame) {
  const stream = new Response(bytesOf(frame.body)).body;
  // @ts-ignore: TypeScript 4 does not know DecompressionStream.
  const plain = new Response(stream.pipeThrough(new DecompressionStream('deflate')));
  const body = new Uint8Array(await plain.arrayBuffer());
  let taken = 0;
  /** @type {(size: number) => Uint8Array} */
  const take = size => body.subarray(taken, taken += size);
  const patches = frame.patches.map(patch => {
    const layers = panels.map(() => take(patch.nx * patch.ny));
    for (const layer of layers)
      for (let k = patch.nx; k < layer.length; k++) layer[k] += layer[k - patch.nx];
    return {...patch, layers, arrows: take(2 * patch.arrowsX * patch.arrowsY)};
  });
  return {...frame, patches, membrane: new DataView(body.buffer, taken)};
}

// The last frame's close-up holds all the others.
/** @type {() => Part} */
const view = () => film[film.length - 1].patches[control('whole').checked ? 0 : 1];

// The coordinates that are shown, with any mirror images.
/** @type {() => Interval[]} */
function viewRanges() {
  return [view().x, view().y].map(([low, high], axis) =>
    [unfold[axis] < 0 ? -high : low, unfold[axis] > 0 ? 2 - low : high]
      .map(part => part * (axis ? boxHeight : boxWidth)));
}

/** @type {(range: Interval, wanted: number) => number[]} */
function ticks([low, high], wanted) {
  const rough = (high - low) / Math.max(wanted, 3.2), marks = [];
  const decade = 10 ** Math.floor(Math.log10(rough / 0.7));
  const step = decade * (rough < 1.5 * decade ? 1 : rough < 3.2 * decade ? 2 : 5);
  for (let k = Math.ceil(low / step - 1e-9); k <= high / step + 1e-9; k++)
    marks.push(k * step);
  return marks;
}

/** @type {(panel: Panel, level: number) => number} */
function valueAt(panel, level) {
  const [low, high] = shown.ranges[panel.index];
  return low + (high - low) * level / 255;
}

/** @type {(panel: Panel) => Interval} */
function barRange(panel) {
  const [low, high] = shown.ranges[panel.index];
  const varies = high - low > 1e-6 * Math.max(-low, high, 1e-280);
  return control('rescale').checked && varies ? [low, high] : panel.range;
}

/** @type {(panel: Panel, part: number) => Uint8Array} */
function colourOf(panel, part) {
  const level = Math.round(255 * Math.min(Math.max(part, 0), 1));
  return panel.colours.subarray(3 * level, 3 * level + 3);
}

// Sizes a canvas, and returns its pen and where the box lies on it.
/** @type {(canvas: HTMLCanvasElement) => Box} */
function layOut(canvas) {
  const width = canvas.clientWidth, room = Math.max(width - 130, 80);
  const [wide, high] = viewRanges().map(span), scale = Math.min(room / wide, 1.15 * room / high);
  const w = Math.max(scale * wide, 80), h = Math.max(scale * high, 80);
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round((h + 54) * devicePixelRatio);
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, {font: '12px system-ui, sans-serif', textBaseline: 'middle'});
  pen.lineCap = pen.lineJoin = 'round';
  return {pen, x: 48 + (room - w) / 2, y: 12, w, h};
}

/** @type {(panel: Panel, plane: Plane, range: Interval) => void} */
function drawField(panel, {pen, w, h}, range) {
  const table = new Uint8Array(1024).fill(255), colours = new Uint32Array(table.buffer);
  for (let level = 0; level < 256; level++)
    table.set(colourOf(panel, share(range, valueAt(panel, level))), 4 * level);
  pen.imageSmoothingQuality = 'high';
  for (const {nx, ny, x, y, layers} of shown.patches) {
    const image = new ImageData(nx, ny), pixels = new Uint32Array(image.data.buffer);
    layers[panel.index].forEach((level, k) => { pixels[k] = colours[level]; });
    const picture = Object.assign(document.createElement('canvas'), {width: nx, height: ny});
    picture.getContext('2d').putImageData(image, 0, 0);
    pen.drawImage(picture, x[0] * w, y[0] * h, span(x) * w, span(y) * h);
  }
}

// White lines on a dark halo stand out against any colour.
/** @type {(pen: Pen, path: Path2D, width: number) => void} */
function strokeWithHalo(pen, path, width) {
  Object.assign(pen, {strokeStyle: '#10161e80', lineWidth: width + 1.5}).stroke(path);
  Object.assign(pen, {strokeStyle: '#fff', lineWidth: width}).stroke(path);
}

/** @type {(frame: Frame, plane: Plane) => Path2D} */
function membranePath({membrane}, {w, h}) {
  const path = new Path2D();
  /** @type {(k: number) => number} */
  const at = k => membrane.getUint16(k, true) / 65534;
  for (let k = 0; k < membrane.byteLength; k += 4)
    if (at(k) > 1) continue;
    else if (k && at(k - 4) <= 1) path.lineTo(at(k) * w, at(k + 2) * h);
    else path.moveTo(at(k) * w, at(k + 2) * h);
  return path;
}

/** @type {(plane: Plane) => void} */
function drawMembranes(plane) {
  plane.pen.setLineDash([4, 5]);
  if (start) strokeWithHalo(plane.pen, membranePath(start, plane), 0.8);
  plane.pen.setLineDash([]);
  strokeWithHalo(plane.pen, membranePath(shown, plane), 1.4);
}

/** @type {(path: Path2D, x: number, y: number, dx: number, dy: number) => Path2D} */
function addArrow(path, x, y, dx, dy) {
  const head = Math.min(0.4, 4.5 / Math.hypot(dx, dy));
  const tipX = x + dx / 2, tipY = y + dy / 2;
  for (const [back, side] of [[1, 0], [head, head / 2], [head, -head / 2]]) {
    path.moveTo(tipX, tipY);
    path.lineTo(tipX - back * dx - side * dy, tipY - back * dy + side * dx);
  }
  return path;
}

// `length` stands for the speed `fastest`. Arrows under a tenth of that are left out.
/** @type {(patch: Patch, plane: Plane, length: number, fastest: number) => Path2D} */
function arrowPath(patch, {w, h}, length, fastest) {
  const path = new Path2D(), {arrowsX, arrowsY} = patch;
  const scale = shown.fastest / fastest / 127;
  for (let k = 0; k < arrowsX * arrowsY; k++) {
    const [u, v] = [0, 1].map(part => (patch.arrows[2 * k + part] - 128) * scale);
    const x = along(patch.x, (k % arrowsX + 0.5) / arrowsX);
    const y = along(patch.y, (Math.floor(k / arrowsX) + 0.5) / arrowsY);
    if (Math.hypot(u, v) <= 0.1) continue;
    addArrow(path, x * w, y * h, length * u, length * v);
  }
  return path;
}

/** @type {(box: Box, range: Interval) => void} */
function drawAxes({pen, x, y, w, h}, range) {
  const unit = run.length ? ` (${run.length})` : '', [across, up] = viewRanges();
  /** @type {(text: string, left: number, top: number, textAlign: string) => void} */
  const write = (text, left, top, textAlign) =>
    Object.assign(pen, {textAlign, fillStyle: '#46525f'}).fillText(text, left, top);
  for (const value of ticks(across, w / 60)) {
    write(short(value, 9), x + w * share(across, value), y + h + 14, 'center');
    pen.fillRect(x + w * share(across, value) - 0.5, y + h, 1, 4);
  }
  const uprights = [{scale: up, edge: x, side: -1}, {scale: range, edge: x + w + 22, side: 1}];
  for (const {scale, edge, side} of uprights)
    for (const value of ticks(scale, h / 55)) {
      const top = y + h - h * share(scale, value);
      write(short(value, 9), edge + 7 * side, top, side < 0 ? 'right' : 'left');
      pen.fillRect(edge, top - 0.5, 4 * side, 1);
    }
  write('x' + unit, x + w / 2, y + h + 32, 'center');
  pen.save();
  pen.rotate(-Math.PI / 2);
  write('y' + unit, -y - h / 2, x - 38, 'center');
  pen.restore();
}

// An end of the bar is pointed if this frame's values go past it.
/** @type {(panel: Panel, box: Box, range: Interval) => void} */
function drawBar(panel, {pen, x, y, w, h}, range) {
  const left = x + w + 10, fill = pen.createLinearGradient(0, y + h, 0, y);
  const [low, high] = shown.ranges[panel.index];
  for (let k = 0; k <= 51; k++) fill.addColorStop(k / 51, `rgb(${colourOf(panel, k / 51)})`);
  pen.fillStyle = fill;
  pen.beginPath();
  const top = high > range[1] ? -8 : 0, bottom = low < range[0] ? h + 8 : h;
  for (const [dx, dy] of [[0, 0], [6, top], [12, 0], [12, h], [6, bottom], [0, h]])
    pen.lineTo(left + dx, y + dy);
  pen.fill();
}

/** @type {(panel: Panel) => void} */
function drawPanel(panel) {
  const box = panel.box = layOut(panel.canvas), {pen, x, y, w, h} = box;
  const range = barRange(panel);
  const fastest = control('rescale').checked ? shown.fastest : +run.fastest;
  const arrows = panel.arrows && control('arrows').checked && shown.fastest > 0.1 * fastest;
  const patch = shown.patches[control('whole').checked ? 0 : 1];
  const wide = w / flips[0].length, high = h / flips[1].length;
  const plane = {pen, w: wide / span(view().x), h: high / span(view().y)};
  const spacing = wide / patch.arrowsX;
  const length = Math.min(Math.max(0.95 * spacing, 10), Math.max(w, h) / 12);
  const origin = [Math.round(x + w - wide), unfold[1] ? Math.round(y + high) : y + h];
  for (const [flipX, flipY] of flips[0].flatMap(a => flips[1].map(b => [a, b]))) {
    pen.save();
    pen.transform(flipX, 0, 0, -flipY, origin[0], origin[1]);
    pen.translate(unfold[0] > 0 ? -wide : 0, unfold[1] > 0 ? -high : 0);
    pen.beginPath();
    pen.rect(0, 0, wide, high);
    pen.clip();
    pen.translate(-view().x[0] * plane.w, -view().y[0] * plane.h);
    drawField(panel, plane, range);
    if (arrows) strokeWithHalo(pen, arrowPath(patch, plane, length, fastest), 0.9);
    if (control('membrane').checked) drawMembranes(plane);
    pen.restore();
  }
  drawBar(panel, box, range);
  drawAxes(box, range);
  if (!arrows) return;
  pen.strokeStyle = pen.fillStyle;
  pen.stroke(addArrow(new Path2D(), x + w - 30 - length / 2, y + h + 32, length, 0));
  pen.textAlign = 'left';
  pen.fillText(`flow ${short(fastest, 2)} ${run.speed}`, x + w - 24, y + h + 32);
}

// The level at a place given in shares of the box, from the finest patch that covers it.
/** @type {(panel: Panel, right: number, top: number) => number} */
function levelAt(panel, right, top) {
  for (const {nx, ny, x, y, layers} of [...shown.patches].reverse()) {
    const i = Math.floor(share(x, right) * nx), j = Math.floor(share(y, top) * ny);
    if (i >= 0 && i < nx && j >= 0 && j < ny) return layers[panel.index][j * nx + i];
  }
  return NaN;
}

/** @type {(panel: Panel, event: PointerEvent) => void} */
function readValue(panel, event) {
  const {x, y, w, h} = panel.box, [across, up] = viewRanges();
  const parts = [(event.offsetX - x) / w, 1 - (event.offsetY - y) / h];
  const right = along(across, parts[0]), top = along(up, parts[1]);
  const folded = [right / boxWidth, top / boxHeight].map(part => 1 - Math.abs(1 - Math.abs(part)));
  const value = valueAt(panel, levelAt(panel, folded[0], folded[1]));
  const inside = parts.every(part => part >= 0 && part <= 1) && !isNaN(value);
  const place = `(${short(right, 3)}, ${short(top, 3)})`;
  panel.reading.value = inside ? `about ${short(value, 3)} at ${place}` : '';
}

/** @type {(axes: SVGGraphicsElement) => void} */
function markTime(axes) {
  const {x, y, width, height} = axes.getBBox();
  const mark = timeMarks.get(axes) || document.createElementNS(axes.namespaceURI, 'path');
  timeMarks.set(axes, mark);
  const place = x + width * share([+axes.dataset.from, +axes.dataset.to], shown.t);
  mark.setAttribute('d', `M${place} ${y}v${height}`);
  mark.setAttribute('style', 'stroke: #1b2733; stroke-dasharray: 3 3');
  axes.after(mark);
}

/** @type {() => Promise<void>} */
async function show() {
  start = await unpackedStart;
  const index = slider.value, frame = await unpack(film[+index]);
  if (index !== slider.value) return;
  shown = frame;
  panels.forEach(drawPanel);
  document.querySelectorAll('.axes').forEach(markTime);
  for (const panel of panels) panel.reading.value = '';
  control('time').value = `t = ${short(frame.t, 6)} ${run.time}`.trim();
  byId('needs').hidden = true;
}

/** @type {() => Promise<void>} */
async function play() {
  const turn = playing = {};
  byId('play').textContent = 'Pause';
  while (playing === turn) {
    slider.value = String((+slider.value + 1) % film.length);
    await Promise.all([show(), new Promise(wake => setTimeout(wake, 100))]);
    if (playing === turn && slider.value === slider.max) pause();
  }
}

/** @type {() => void} */
function pause() {
  playing = null;
  byId('play').textContent = 'Play';
}

byId('play').onclick = () => playing ? pause() : play();
slider.oninput = () => { pause(); show(); };
for (const id of ['membrane', 'arrows', 'rescale', 'whole']) byId(id).onchange = show;
for (const panel of panels) {
  panel.canvas.onpointermove = event => shown && readValue(panel, event);
  panel.canvas.onpointerleave = () => { panel.reading.value = ''; };
}
window.onresize = show;
slider.value = slider.max = String(film.length - 1);
show();
