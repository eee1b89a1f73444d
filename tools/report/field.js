// A field in colour, with the membrane and the flow. It tells the value at a place.
/// <reference path="draw.js" />
/* global bytesOf, share, span, along, clamp, short, toUnit, ticks, make, saveButtons, paper,
   onRedraw, widthOf, followPointer */
/* exported Field, readFrame, unpackFrame, viewRanges, foldIntoBox */
'use strict';

/** @typedef {CanvasRenderingContext2D} Pen */
/**
 * @typedef {{x: Interval, y: Interval}} Part of the box, in shares of its width and height
 * @typedef {{pen: Pen, x: number, y: number, w: number, h: number}} Box what is shown, in pixels
 * @typedef {{pen: Pen, w: number, h: number}} Plane the whole box at that scale, y upward
 * @typedef {Part & {nx: number, ny: number, arrowsX: number, arrowsY: number}} PackedPatch
 * @typedef {PackedPatch & {layers: Uint8Array[], arrows: Uint8Array}} Patch
 * @typedef {{t: number, fastest: number, ranges: Interval[]}} Moment
 * @typedef {Moment & {patches: PackedPatch[]}} FrameHead
 * @typedef {Moment & {patches: Patch[], membrane: DataView}} Frame
 * @typedef {{title: string, unit: string, index: number, colours: Uint8Array}} Layer
 * @typedef {{x: number, y: number, words: string}} Tag the name of a cell or lumen, at its middle
 *
 * @typedef {object} Scene
 * @property {Layer} layer
 * @property {Frame} frame
 * @property {Frame[]} dashed other frames, whose membranes are shown too
 * @property {number[]} size of the box
 * @property {boolean} isBall the box is the ball whose radius is its width
 * @property {Part} view
 * @property {number} patch the one whose arrows suit the view
 * @property {number[]} unfold along x and y, the view's mirror image lies below it (-1) or above
 *   it (1), or is not shown (0)
 * @property {Interval} range of the colour bar
 * @property {number} fastest the speed of the longest arrow; 0 for no arrows
 * @property {Tag[]} [tags]
 * @property {boolean} membrane whether it is drawn
 * @property {{length: string, speed: string}} units
 */

// A body holds each patch's layers and arrows, and then the membrane: see snapshot.h.
/** @type {(head: FrameHead, body: Uint8Array) => Frame} */
function readFrame(head, body) {
  let taken = 0;
  /** @type {(size: number) => Uint8Array} */
  const take = size => body.subarray(taken, taken += size);
  const patches = head.patches.map(patch => {
    const layers = head.ranges.map(() => take(patch.nx * patch.ny));
    for (const layer of layers)
      for (let k = patch.nx; k < layer.length; k++) layer[k] += layer[k - patch.nx];
    return {...patch, layers, arrows: take(2 * patch.arrowsX * patch.arrowsY)};
  });
  return {...head, patches, membrane: new DataView(body.buffer, taken)};
}

/** @type {(packed: FrameHead & {body: string}) => Promise<Frame>} */
async function unpackFrame(packed) {
  const stream = new Response(bytesOf(packed.body)).body;
  // @ts-ignore: TypeScript 4 does not know DecompressionStream.
  const plain = new Response(stream.pipeThrough(new DecompressionStream('deflate')));
  return readFrame(packed, new Uint8Array(await plain.arrayBuffer()));
}

// ==== Places and values ==========================================================================

// The coordinates that are shown, with any mirror images.
/** @type {(scene: Scene) => Interval[]} */
function viewRanges({view, unfold, size}) {
  return [view.x, view.y].map(([low, high], axis) =>
    [unfold[axis] < 0 ? -high : low, unfold[axis] > 0 ? 2 - low : high]
      .map(part => part * size[axis]));
}

// Where a place that may lie in a mirror image is in the box, in shares of its sides.
/** @type {(scene: Scene, place: number[]) => number[]} */
const foldIntoBox = ({size}, place) =>
  place.map((value, axis) => 1 - Math.abs(1 - Math.abs(value / size[axis])));

// The level at a place, from the finest patch that covers it.
/** @type {(scene: Scene, place: number[]) => number} */
function levelAt(scene, place) {
  const [right, top] = foldIntoBox(scene, place).map(part => Math.min(part, 1 - 1e-9));
  for (const {nx, ny, x, y, layers} of [...scene.frame.patches].reverse()) {
    const i = Math.floor(share(x, right) * nx), j = Math.floor(share(y, top) * ny);
    if (i >= 0 && i < nx && j >= 0 && j < ny) return layers[scene.layer.index][j * nx + i];
  }
  return NaN;
}

// No digit stands for less than the step from one level to the next.
/** @type {(scene: Scene, place: number[]) => string} */
function wordsAt(scene, place) {
  const range = scene.frame.ranges[scene.layer.index];
  const value = along(range, levelAt(scene, place) / 255);
  const step = Math.max(span(range) / 255, 1e-6 * Math.abs(value), 1e-300);
  const power = Math.floor(Math.log10(Math.max(...viewRanges(scene).map(span)) / 100));
  return ['about', toUnit(value, Math.ceil(Math.log10(step))),
    scene.layer.unit, 'at',
    `(${place.map(part => toUnit(part, power)).join(', ')})`, scene.units.length]
    .filter(word => word).join(' ');
}

// ==== Inside the box =============================================================================

/** @type {(layer: Layer, part: number) => Uint8Array} */
function colourOf({colours}, part) {
  const level = Math.round(255 * clamp([0, 1], part));
  return colours.subarray(3 * level, 3 * level + 3);
}

/** @type {(scene: Scene) => HTMLCanvasElement[]} */
function colourPatches({layer, frame, range}) {
  const table = new Uint8Array(1024).fill(255), colours = new Uint32Array(table.buffer);
  for (let level = 0; level < 256; level++)
    table.set(colourOf(layer, share(range, along(frame.ranges[layer.index], level / 255))),
      4 * level);
  return frame.patches.map(({nx, ny, layers}) => {
    const image = new ImageData(nx, ny), pixels = new Uint32Array(image.data.buffer);
    const levels = layers[layer.index], picture = make('canvas', {width: nx, height: ny});
    for (let k = 0; k < levels.length; k++) pixels[k] = colours[levels[k]];
    picture.getContext('2d').putImageData(image, 0, 0);
    return picture;
  });
}

// White lines on a dark halo stand out against any colour.
/** @type {(pen: Pen, path: Path2D, width: number) => void} */
function strokeWithHalo(pen, path, width) {
  Object.assign(pen, {strokeStyle: '#10161ea0', lineWidth: width + 1.5}).stroke(path);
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

/** @type {(scene: Scene, plane: Plane, thickness: number) => void} */
function drawMembranes({dashed, frame}, plane, thickness) {
  plane.pen.setLineDash([4, 5]);
  for (const other of dashed) strokeWithHalo(plane.pen, membranePath(other, plane), 0.8);
  plane.pen.setLineDash([]);
  strokeWithHalo(plane.pen, membranePath(frame, plane), thickness);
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

// Of arrows that are this many pixels apart, every so many are drawn.
/** @type {(spacing: number) => number} */
const strideOf = spacing => Math.ceil(11 / spacing);

// `length` stands for the scene's fastest speed. Arrows under a tenth of that are left out.
/** @type {(scene: Scene, plane: Plane, length: number) => Path2D} */
function arrowPath(scene, {w, h}, length) {
  const path = new Path2D(), patch = scene.frame.patches[scene.patch], {arrowsX, arrowsY} = patch;
  const scale = scene.frame.fastest / scene.fastest / 127;
  const stride = strideOf(w * span(patch.x) / arrowsX);
  for (let k = 0; k < arrowsX * arrowsY; k++) {
    if ((k % arrowsX + 1) % stride || (Math.floor(k / arrowsX) + 1) % stride) continue;
    const [u, v] = [0, 1].map(part => (patch.arrows[2 * k + part] - 128) * scale);
    const x = along(patch.x, (k % arrowsX + 0.5) / arrowsX);
    const y = along(patch.y, (Math.floor(k / arrowsX) + 0.5) / arrowsY);
    if (Math.hypot(u, v) > 0.1) addArrow(path, x * w, y * h, length * u, length * v);
  }
  return path;
}

// The length of the longest arrow, or 0 if there are none.
/** @type {(scene: Scene, box: Box) => number} */
function arrowLength({frame, patch, fastest, unfold}, {w, h}) {
  if (!fastest || frame.fastest <= 0.1 * fastest) return 0;
  const spacing = w / (unfold[0] ? 2 : 1) / frame.patches[patch].arrowsX;
  return Math.min(0.95 * spacing * strideOf(spacing), Math.max(w, h) / 12);
}

/** @type {(scene: Scene, box: Box) => void} */
function drawView(scene, box) {
  const {pen, x, y, w, h} = box, {view, unfold} = scene, pictures = colourPatches(scene);
  const flips = unfold.map(side => side ? [1, -1] : [1]), length = arrowLength(scene, box);
  const wide = w / flips[0].length, high = h / flips[1].length;
  const plane = {pen, w: wide / span(view.x), h: high / span(view.y)};
  for (const [flipX, flipY] of flips[0].flatMap(a => flips[1].map(b => [a, b]))) {
    pen.save();
    pen.transform(flipX, 0, 0, -flipY, x + w - wide, y + high);
    pen.translate(unfold[0] > 0 ? -wide : 0, unfold[1] > 0 ? -high : 0);
    pen.beginPath();
    pen.rect(0, 0, wide, high);
    pen.clip();
    pen.translate(-view.x[0] * plane.w, -view.y[0] * plane.h);
    if (scene.isBall)
      pen.clip(new Path2D(`M0 0H${plane.w}A${plane.w} ${plane.h} 0 0 1 0 ${plane.h}`));
    scene.frame.patches.forEach(({x, y}, k) => pen.drawImage(pictures[k], x[0] * plane.w,
      y[0] * plane.h, span(x) * plane.w, span(y) * plane.h));
    if (length) strokeWithHalo(pen, arrowPath(scene, plane, length), 0.9);
    if (scene.membrane) drawMembranes(scene, plane, clamp([1.4, 2.4], Math.max(w, h) / 150));
    pen.restore();
  }
}

// Names that would cover each other, as those of a shell and its lumen do, are stacked.
/** @type {(scene: Scene, box: Box) => void} */
function drawTags(scene, {pen, x, y, w, h}) {
  const [across, up] = viewRanges(scene), tags = scene.tags || [];
  /** @type {number[][]} */
  const taken = [];
  pen.save();
  Object.assign(pen, {textAlign: 'center', fillStyle: '#fff', strokeStyle: '#10161ec0',
    lineWidth: 3, font: `600 ${tags.length > 12 ? 9 : 12}px system-ui, sans-serif`});
  for (const tag of tags) {
    const place = [x + w * share(across, tag.x), y + h - h * share(up, tag.y)];
    while (taken.some(([left, top]) => Math.hypot(left - place[0], top - place[1]) < 8))
      place[1] += 14;
    taken.push(place);
    pen.strokeText(tag.words, place[0], place[1]);
    pen.fillText(tag.words, place[0], place[1]);
  }
  pen.restore();
}

// ==== Around the box =============================================================================

/** @type {(scene: Scene, box: Box) => void} */
function drawScales(scene, {pen, x, y, w, h}) {
  const unit = scene.units.length ? ` (${scene.units.length})` : '';
  const [across, up] = viewRanges(scene);
  /** @type {(text: string, left: number, top: number, textAlign: string) => void} */
  const write = (text, left, top, textAlign) =>
    Object.assign(pen, {textAlign}).fillText(text, left, top);
  for (const {value} of ticks(across, w / 60)) {
    write(short(value, 9), x + w * share(across, value), y + h + 14, 'center');
    pen.fillRect(x + w * share(across, value) - 0.5, y + h, 1, 4);
  }
  for (const {scale, edge, side} of [{scale: up, edge: x, side: -1},
    {scale: scene.range, edge: x + w + 22, side: 1}])
    for (const {value} of ticks(scale, h / 55)) {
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

/** @type {(scene: Scene, box: Box) => void} */
function drawArrowKey(scene, box) {
  const {pen, x, y, w, h} = box, length = arrowLength(scene, box);
  if (!length) return;
  const words = `flow ${short(scene.fastest, 2)} ${scene.units.speed}`;
  const left = Math.min(x + w - 24, x + w + 78 - pen.measureText(words).width);
  Object.assign(pen, {strokeStyle: pen.fillStyle, lineWidth: 1, textAlign: 'left'});
  pen.stroke(addArrow(new Path2D(), left - 6 - length / 2, y + h + 32, length, 0));
  pen.fillText(words, left, y + h + 32);
}

// An end of the bar is pointed if this frame's values go past it.
/** @type {(scene: Scene, box: Box) => void} */
function drawBar({layer, frame, range}, {pen, x, y, w, h}) {
  const left = x + w + 10, shades = pen.createLinearGradient(0, y + h, 0, y);
  const [low, high] = frame.ranges[layer.index];
  for (let k = 0; k <= 51; k++) shades.addColorStop(k / 51, `rgb(${colourOf(layer, k / 51)})`);
  pen.fillStyle = shades;
  pen.beginPath();
  const top = high > range[1] ? -8 : 0, bottom = low < range[0] ? h + 8 : h;
  for (const [dx, dy] of [[0, 0], [6, top], [12, 0], [12, h], [6, bottom], [0, h]])
    pen.lineTo(left + dx, y + dy);
  pen.fill();
}

/**
 * Sizes a canvas and draws on it. Returns where the view lies, which is on whole pixels so that
 * mirror images meet without a seam.
 * @type {(canvas: HTMLCanvasElement, scene: Scene,
 *   sheet: {width: number, top: number, density: number, ink: string}) => Box}
 */
function drawScene(canvas, scene, {width, top, density, ink}) {
  const room = Math.max(width - 130, 80), [wide, high] = viewRanges(scene).map(span);
  const scale = Math.min(room / wide, 1.15 * room / high), pair = 2 / density;
  const [x, y, w, h] = [48 + (room - Math.max(scale * wide, 80)) / 2, top,
    Math.max(scale * wide, 80), Math.max(scale * high, 80)].map(at => pair * Math.round(at / pair));
  canvas.width = Math.round(width * density);
  canvas.height = Math.round((y + h + 42) * density);
  const pen = canvas.getContext('2d'), box = {pen, x, y, w, h};
  pen.scale(density, density);
  Object.assign(pen, {font: '12px system-ui, sans-serif', textBaseline: 'middle', lineCap: 'round',
    lineJoin: 'round'});
  drawView(scene, box);
  drawTags(scene, box);
  drawBar(scene, box);
  pen.fillStyle = ink;
  drawScales(scene, box);
  drawArrowKey(scene, box);
  return box;
}

const INK_ON_WHITE = '#46525f';

/** @type {(scene: Scene, title: string) => Promise<Blob>} */
function pngOfScene(scene, title) {
  const canvas = make('canvas');
  const {pen, x} = drawScene(canvas, scene, {width: 560, top: 40, density: 3, ink: INK_ON_WHITE});
  Object.assign(pen, {font: '600 16px system-ui, sans-serif', textAlign: 'left'});
  pen.fillText(title, x, 18);
  Object.assign(pen, {globalCompositeOperation: 'destination-over', fillStyle: '#fff'});
  pen.fillRect(0, 0, canvas.width, canvas.height);
  return new Promise(done => canvas.toBlob(done));
}

class Field {
  /**
   * @param {HTMLElement} figure it gains a title, the picture, and a line for readings
   * @param {() => string} time in words
   */
  constructor(figure, time) {
    /** @type {Scene} */
    this.scene = null;
    /** @type {Box} */
    this.box = null;
    /** @type {number[]} the coordinates that are read, or null */
    this.place = null;
    this.title = make('b');
    this.canvas = make('canvas', {role: 'img'});
    this.reading = make('output', {class: 'value'});
    const title = () => `${this.title.textContent}, ${time()}`;
    const save = saveButtons(title, {png: () => pngOfScene(this.scene, title())});
    figure.prepend(make('figcaption', {}, this.title, save), this.canvas, this.reading);
    followPointer(this.canvas, this);
    onRedraw(this.canvas, () => this.show(this.scene));
  }

  /** @param {Scene} scene */
  show(scene) {
    if (!scene) return;
    this.scene = scene;
    const name = scene.layer.title.replace(/^[a-z](?=[a-z])/, letter => letter.toUpperCase());
    if (this.title.textContent !== name) this.title.textContent = name;
    this.canvas.setAttribute('aria-label', `${name}. The arrow keys read its values.`);
    this.box = drawScene(this.canvas, scene, {width: widthOf(this.canvas), top: 12,
      density: paper.inUse ? 3 : devicePixelRatio,
      ink: paper.inUse ? INK_ON_WHITE : getComputedStyle(this.canvas).color});
    const parts = this.place && viewRanges(scene).map((range, k) => share(range, this.place[k]));
    const isInView = parts && parts.every(part => part >= 0 && part <= 1) &&
      !(scene.isBall && Math.hypot(...this.place) > scene.size[0]);
    this.reading.value = isInView ? wordsAt(scene, this.place) : '';
    if (!isInView) return;
    const {pen, x, y, w, h} = this.box, mark = new Path2D();
    mark.arc(x + w * parts[0], y + h * (1 - parts[1]), 5, 0, 2 * Math.PI);
    strokeWithHalo(pen, mark, 1.2);
  }

  /** @param {number} right @param {number} down */
  point(right, down) {
    if (!this.scene) return;
    const {x, y, w, h} = this.box, parts = [(right - x) / w, 1 - (down - y) / h];
    const isInView = parts.every(part => part >= 0 && part <= 1);
    this.place = isInView ? viewRanges(this.scene).map((range, k) => along(range, parts[k])) : null;
    this.show(this.scene);
  }

  // A step is a fiftieth of the view. The first key starts in its middle.
  /** @param {number[]} steps */
  nudge(...steps) {
    if (!this.scene) return;
    this.place = viewRanges(this.scene).map((range, k) =>
      this.place ? clamp(range, this.place[k] + steps[k] * span(range) / 50) : along(range, 0.5));
    this.show(this.scene);
  }

  leave() {
    this.place = null;
    this.show(this.scene);
  }
}
