// A line plot that fits its width, tells the values at a place, and saves its picture and numbers.
/// <reference path="draw.js" />
/* global share, span, along, clamp, short, toUnit, unitIn, ticks, make, makeSvg, saveButtons,
   onRedraw, widthOf, followPointer */
/* exported Plot */
'use strict';

/**
 * @typedef {object} Line
 * @property {string} label
 * @property {number[]} x rising, unless the style is that of rings
 * @property {number[]} y
 * @property {string} style solid, dashed, rings, or faint for an earlier run
 * @property {number} [ink] its place in INKS, if that is not its place in the plot
 *
 * @typedef {{title: string, xLabel: string, yLabel: string, lines: Line[]}} Labelled
 * @typedef {Labelled & {xHolds?: number[], yHolds?: number[]}} Chart with values its axes must hold
 * @typedef {{x: Interval, y: Interval, across: Interval, down: Interval}} Axes values, and pixels
 */

// Okabe and Ito's colours, as in plot.c. The style sheet has lighter ones for a dark page.
const INKS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#222222'];
const DASHES = ['none', '7 4', '1 4', '9 4 1 4'];
const LETTER_WIDTH = 7.4, DIGIT_WIDTH = 8.3, LEGEND_ROW = 20, SAVED_WIDTH = 560;

// ==== Layout =====================================================================================

// A range that is empty or only round-off wide is widened, so that a constant is drawn as one.
/** @type {(lists: number[][]) => Interval} */
function rangeOf(lists) {
  let low = Infinity, high = -Infinity;
  for (const list of lists)
    for (const value of list)
      if (isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (low > high || size < 1e-290) return [0, 1];
  return high - low > 1e-6 * size ? [low, high] : [low - 0.05 * size, high + 0.05 * size];
}

/** @type {(chart: Chart, width: number, top: number) => Axes} */
function layOutAxes({lines, xHolds = [], yHolds = []}, width, top) {
  const values = rangeOf([yHolds, ...lines.map(line => line.y)]);
  const y = [along(values, -0.05), along(values, 1.05)];
  const letters = Math.max(3, ...ticks(y, 5).map(tick => tick.label.length));
  return {x: rangeOf([xHolds, ...lines.map(line => line.x)]), y,
    across: [32 + DIGIT_WIDTH * letters, width - 16],
    down: [top + clamp([190, 250], 0.46 * width), top]};
}

/** @type {(axes: Axes, x: number) => number} */
const pixelX = (axes, x) => Math.round(10 * along(axes.across, share(axes.x, x))) / 10;
/** @type {(axes: Axes, y: number) => number} */
const pixelY = (axes, y) => Math.round(10 * along(axes.down, share(axes.y, y))) / 10;

// ==== The picture ================================================================================

/** @type {(words: string, x: number, y: number, anchor: string) => SVGElement} */
const svgText = (words, x, y, anchor) => makeSvg('text', {x, y, 'text-anchor': anchor}, words);
/** @type {(x: number, y: number) => string} */
const ring = (x, y) => `M${x} ${y}m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0`;
/** @type {(chart: Chart, line: Line) => number} */
const inkOf = (chart, line) => line.ink === undefined ? chart.lines.indexOf(line) : line.ink;

/** @type {(chart: Chart, axes: Axes) => SVGElement[]} */
function axisParts(chart, axes) {
  const [left, right] = axes.across, [bottom, top] = axes.down, labels = [];
  const letters = Math.max(...ticks(axes.x, 5).map(tick => tick.label.length));
  let rules = '';
  for (const {value, label} of ticks(axes.x, (right - left) / Math.max(75, 16 * letters))) {
    rules += `M${pixelX(axes, value)} ${top}V${bottom}`;
    const x = Math.min(pixelX(axes, value), right + 16 - DIGIT_WIDTH * label.length / 2);
    labels.push(svgText(label, x, bottom + 18, 'middle'));
  }
  for (const {value, label} of ticks(axes.y, 5)) {
    rules += `M${left} ${pixelY(axes, value)}H${right}`;
    labels.push(svgText(label, left - 7, pixelY(axes, value) + 4.5, 'end'));
  }
  const middle = Math.max((top + bottom) / 2, LETTER_WIDTH * chart.yLabel.length / 2);
  const upright = svgText(chart.yLabel, -middle, 15, 'middle');
  upright.setAttribute('transform', 'rotate(-90)');
  return [makeSvg('path', {class: 'rules', d: rules, stroke: '#e7ebf0'}),
    makeSvg('rect', {class: 'axes', x: left, y: top, width: right - left, height: bottom - top,
      fill: 'none', stroke: '#9aa5b1'}),
    ...labels, svgText(chart.xLabel, (left + right) / 2, bottom + 38, 'middle'), upright];
}

/** @type {(d: string, style: string, ink: number) => SVGElement} */
function stroke(d, style, ink) {
  const round = Math.floor(ink / INKS.length) % DASHES.length;
  return makeSvg('path', {class: `${style} ink${ink % INKS.length}`, d, fill: 'none',
    stroke: INKS[ink % INKS.length], 'stroke-width': style === 'rings' ? 1.4 : 2,
    'stroke-dasharray': style === 'dashed' ? '6 6' : style === 'rings' ? 'none' : DASHES[round],
    'stroke-linecap': 'round', 'stroke-linejoin': 'round', opacity: style === 'faint' ? 0.28 : 1});
}

/** @type {(line: Line, axes: Axes) => string} */
function pathOf(line, axes) {
  const places = line.x.map((x, k) => [pixelX(axes, x), pixelY(axes, line.y[k])])
    .filter(([x, y]) => isFinite(x + y));
  if (line.style === 'rings' || places.length < 2)
    return [...new Set(places.map(([x, y]) => ring(x, y)))].join('');
  return 'M' + places.join(' ');
}

// Entries flow in rows. Returns them, and where they end.
/** @type {(chart: Chart, axes: Axes, width: number) => {parts: SVGElement[], end: number}} */
function legendOf(chart, axes, width) {
  const parts = [];
  let x = Infinity, y = axes.down[0] + 40;
  const faint = chart.lines.filter(line => line.style === 'faint').slice(0, 1);
  for (const line of [...chart.lines.filter(line => line.label && line.style !== 'faint'),
    ...faint.map(line => ({...line, ink: inkOf(chart, line), label: 'earlier runs'}))]) {
    const room = 40 + LETTER_WIDTH * line.label.length;
    if (x + room > width) [x, y] = [clamp([8, axes.across[0]], width - room), y + LEGEND_ROW];
    const words = svgText(line.label, x + 26, y, 'start');
    if (room > width + 20) {
      words.setAttribute('textLength', String(width - 42));
      words.setAttribute('lengthAdjust', 'spacingAndGlyphs');
    }
    const sample = line.style === 'rings' ? ring(x + 10, y - 4) : `M${x} ${y - 4}h20`;
    parts.push(stroke(sample, line.style, inkOf(chart, line)), words);
    x += room;
  }
  return {parts, end: y + 8};
}

/** @type {(chart: Chart, axes: Axes, width: number) => SVGElement} */
function pictureOf(chart, axes, width) {
  const legend = legendOf(chart, axes, width);
  const lines = chart.lines.map(line => stroke(pathOf(line, axes), line.style, inkOf(chart, line)));
  return makeSvg('svg', {viewBox: `0 0 ${width} ${legend.end}`, width, height: legend.end,
    'font-family': 'system-ui, sans-serif', 'font-size': 13, fill: '#46525f',
    'aria-hidden': 'true'},
  ...axisParts(chart, axes), makeSvg('g', {class: 'lines'}, ...lines), ...legend.parts);
}

// ==== Files ======================================================================================

// A picture that stands alone has its title, on white.
/** @type {(chart: Chart) => string} */
function svgFileOf(chart) {
  const axes = layOutAxes(chart, SAVED_WIDTH, 36), picture = pictureOf(chart, axes, SAVED_WIDTH);
  picture.removeAttribute('aria-hidden');
  picture.prepend(makeSvg('rect', {width: '100%', height: '100%', fill: '#fff'}),
    makeSvg('text', {x: axes.across[0], y: 23, 'font-size': 16, 'font-weight': 600,
      fill: '#1b2733'}, chart.title));
  return new XMLSerializer().serializeToString(picture);
}

/** @type {(chart: Chart) => Promise<Blob>} */
async function pngFileOf(chart) {
  const image = make('img', {src: 'data:image/svg+xml,' + encodeURIComponent(svgFileOf(chart))});
  await image.decode();
  const canvas = make('canvas', {width: 3 * image.width, height: 3 * image.height});
  canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise(done => canvas.toBlob(done));
}

// A space keeps a spreadsheet from taking a heading for a formula.
/** @type {(words: string) => string} */
const csvHeading = words => `"${words.replace(/^[-=+@]/, ' $&').replace(/"/g, '""')}"`;

// A column for each line, and a row for each x. An x that a line repeats has several rows.
/** @type {(chart: Chart) => string} */
function csvFileOf({xLabel, yLabel, lines}) {
  /** @type {Map<number, (number | string)[][]>} */
  const rows = new Map();
  lines.forEach((line, column) => line.x.forEach((x, k) => {
    if (!isFinite(line.y[k])) return;
    if (!rows.has(x)) rows.set(x, []);
    const here = rows.get(x);
    if (here.every(row => row[column] !== '')) here.push(lines.map(() => ''));
    here.find(row => row[column] === '')[column] = line.y[k];
  }));
  const names = lines.map(line => line.label ? `${line.label}: ${yLabel}` : yLabel);
  const body = [...rows].sort(([a], [b]) => a - b)
    .flatMap(([x, here]) => here.map(row => `${x},${row}\n`));
  return `\ufeff${[xLabel, ...names].map(csvHeading)}\n${body.join('')}`;
}

// ==== Reading ====================================================================================

// Of a line between its points, too. NaN if it has no value there.
/** @type {(line: Line, x: number) => number} */
function valueOn(line, x) {
  const exact = line.x.lastIndexOf(x), next = line.x.findIndex(place => place > x);
  if (exact >= 0) return line.y[exact];
  if (line.style === 'rings' || next < 1) return NaN;
  return along([line.y[next - 1], line.y[next]], share([line.x[next - 1], line.x[next]], x));
}

/** @type {(number: string, label: string) => string} */
const withUnitOf = (number, label) => `${number} ${unitIn(label)}`.trim();

class Plot {
  /** @param {HTMLElement} figure its first children become the title and the picture */
  constructor(figure) {
    /** @type {Chart} */
    this.chart = null;
    /** @type {Axes} */
    this.axes = null;
    this.time = NaN;
    this.place = NaN; // the x that is read
    this.title = make('b');
    this.picture = makeSvg('svg');
    this.marks = makeSvg('g');
    this.reading = make('output', {class: 'reading'});
    this.holder = make('div', {class: 'picture', role: 'group'}, this.picture, this.reading);
    figure.prepend(make('figcaption', {}, this.title, saveButtons(() => this.chart.title, {
      png: () => pngFileOf(this.chart),
      svg: () => new Blob([svgFileOf(this.chart)], {type: 'image/svg+xml'}),
      csv: () => new Blob([csvFileOf(this.chart)], {type: 'text/csv'})})), this.holder);
    followPointer(this.holder, this);
    onRedraw(this.holder, () => this.show(this.chart));
  }

  /** @param {Chart} chart */
  show(chart) {
    const width = Math.max(widthOf(this.holder), 240);
    if (!chart) return;
    this.chart = chart;
    this.axes = layOutAxes(chart, width, 8);
    if (this.title.textContent !== chart.title) this.title.textContent = chart.title;
    this.holder.setAttribute('aria-label', `${chart.title}. The arrow keys read its values.`);
    this.picture.replaceWith(this.picture = pictureOf(chart, this.axes, width));
    this.picture.append(this.marks);
    this.drawMarks();
  }

  /** @param {number} time */
  markTime(time) {
    this.time = time;
    this.drawMarks();
  }

  drawMarks() {
    const {chart, axes, place} = this, [bottom, top] = axes.down;
    const lines = chart.lines.filter(line => isFinite(valueOn(line, place)));
    this.marks.replaceChildren(
      ...Object.entries({now: this.time, cursor: lines.length ? place : NaN})
        .filter(([, x]) => isFinite(x))
        .map(([name, x]) =>
          makeSvg('path', {class: name, d: `M${pixelX(axes, x)} ${top}V${bottom}`})),
      ...lines.map(line => stroke(ring(pixelX(axes, place), pixelY(axes, valueOn(line, place))),
        'rings', inkOf(chart, line))));
    this.reading.replaceChildren(...lines.length ? this.wordsFor(lines) : []);
    const isRight = share(axes.x, place) > 0.5;
    Object.assign(this.reading.style,
      {left: isRight ? `${axes.across[0] + 6}px` : '', right: isRight ? '' : '22px'});
  }

  /** @param {Line[]} lines */
  wordsFor(lines) {
    const {chart, axes, place} = this, power = Math.floor(Math.log10(span(axes.y) / 500));
    return [make('span', {}, 'at ', withUnitOf(short(place, 5), chart.xLabel)),
      ...lines.map(line => make('span', {class: `ink${inkOf(chart, line) % INKS.length}`},
        make('b', {}, withUnitOf(toUnit(valueOn(line, place), power), chart.yLabel)), ' ',
        line.label))];
  }

  // Where any line has a point, in order.
  places() {
    return [...new Set(this.chart.lines.flatMap(line => line.x))].sort((a, b) => a - b);
  }

  /** @param {number} pixel */
  point(pixel) {
    if (!this.chart) return;
    const x = along(this.axes.x, share(this.axes.across, pixel));
    this.place = this.places().reduce((a, b) => Math.abs(a - x) < Math.abs(b - x) ? a : b, NaN);
    this.drawMarks();
  }

  /** @param {number} steps */
  nudge(steps) {
    if (!this.chart) return;
    const places = this.places(), from = places.indexOf(this.place);
    this.place = places[clamp([0, places.length - 1], from + steps)];
    this.drawMarks();
  }

  leave() {
    this.place = NaN;
    if (this.chart) this.drawMarks();
  }
}
