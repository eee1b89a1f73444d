// What plots and fields share: scales, numbers in words, elements, saving, and when to draw again.
/* exported byId, control, bytesOf, share, span, along, clamp, short, toUnit, unitIn, ticks, make,
   makeSvg, saveFile, saveButtons, paper, onRedraw, widthOf, followPointer */
'use strict';

/** @typedef {number[]} Interval [low, high] */
/** @typedef {Object<string, string | number>} Attributes */

/** @type {(id: string) => HTMLElement} */
const byId = id => document.getElementById(id);
/** @type {(id: string) => HTMLInputElement} */
const control = id => /** @type {HTMLInputElement} */ (byId(id));
/** @type {(text: string) => Uint8Array} */
const bytesOf = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));

// ==== Scales and numbers =========================================================================

/** @type {(range: Interval, value: number) => number} */
const share = ([low, high], value) => (value - low) / (high - low);
/** @type {(range: Interval) => number} */
const span = ([low, high]) => high - low;
/** @type {(range: Interval, part: number) => number} */
const along = ([low, high], part) => low + part * (high - low);
/** @type {(range: Interval, value: number) => number} */
const clamp = ([low, high], value) => Math.min(Math.max(value, low), high);

/** @type {(value: number, digits: number) => string} */
function short(value, digits) {
  const rounded = +value.toPrecision(digits), size = Math.abs(rounded);
  return rounded && (size < 1e-3 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

// A value whose last digit stands for 10 to the `power`.
/** @type {(value: number, power: number) => string} */
function toUnit(value, power) {
  const count = Math.round(value / 10 ** power), rounded = count * 10 ** power;
  if (Math.abs(rounded) < 1e7 && (power >= -4 || Math.abs(rounded) >= 1e-3))
    return (rounded || 0).toFixed(clamp([0, 20], -power));
  return count ? rounded.toExponential(clamp([0, 20], String(Math.abs(count)).length - 1)) : '0';
}

// "time (s)" has the unit "s".
/** @type {(label: string) => string} */
const unitIn = label => (label.match(/ \((.*)\)/) || ['', ''])[1];

// Round numbers within a range, about `wanted` of them.
/** @type {(range: Interval, wanted: number) => {value: number, label: string}[]} */
function ticks([low, high], wanted) {
  const rough = (high - low) / Math.max(wanted, 3.2), marks = [];
  const power = Math.floor(Math.log10(rough / 0.7)), decade = 10 ** power;
  const step = decade * (rough < 1.5 * decade ? 1 : rough < 3.2 * decade ? 2 : 5);
  const first = Math.ceil(low / step - 1e-9);
  for (let k = 0; k < 50 && first + k <= high / step + 1e-9; k++)
    marks.push({value: (first + k) * step, label: toUnit((first + k) * step, power)});
  return marks;
}

// ==== Elements. A string among the children stays text. ==========================================

/** @type {<T extends Element>(made: T, attributes: Attributes, inner: (Node | string)[]) => T} */
function fill(made, attributes, inner) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...inner);
  return made;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {(Node | string)[]} inner
 */
const make = (tag, attributes = {}, ...inner) =>
  fill(document.createElement(tag), attributes, inner);

/** @type {(tag: string, attributes?: Attributes, ...inner: (Node | string)[]) => SVGElement} */
const makeSvg = (tag, attributes = {}, ...inner) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, inner);

// ==== Saving =====================================================================================

/** @type {(title: string, ending: string, content: Blob) => void} */
function saveFile(title, ending, content) {
  const name = title.toLowerCase().replace(/[^a-z0-9]+/g, '_').replace(/^_|_$/g, '') || 'osmo';
  const link = make('a', {href: URL.createObjectURL(content), download: `${name}.${ending}`});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// A button for each kind of file that a figure offers, by the file's ending.
/** @type {(title: () => string, makers: Object<string, () => Blob | Promise<Blob>>) => Element} */
function saveButtons(title, makers) {
  return make('span', {class: 'save'}, ...Object.entries(makers).map(([ending, maker]) => {
    const hint = `Save the ${ending === 'csv' ? 'numbers' : 'picture'} as ${ending.toUpperCase()}`;
    const button = make('button', {type: 'button', title: hint, 'aria-label': hint,
      'data-ending': ending}, ending.toUpperCase());
    button.onclick = async () => saveFile(title(), ending, await maker());
    return button;
  }));
}

// ==== Screen and paper ===========================================================================

// On paper a figure is light, and as wide as a column, whatever the screen is like.
const paper = {inUse: false, column: 330};

/** @type {(holder: Element) => number} */
const widthOf = holder => paper.inUse ? paper.column : holder.clientWidth;

// Calls `draw` whenever the holder's width or the page's colours change.
/** @type {(holder: Element, draw: () => void) => void} */
function onRedraw(holder, draw) {
  let width = holder.clientWidth;
  new ResizeObserver(() => {
    if (width !== holder.clientWidth) requestAnimationFrame(draw);
    width = holder.clientWidth;
  }).observe(holder);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', draw);
  for (const name of ['beforeprint', 'afterprint'])
    addEventListener(name, () => {
      paper.inUse = name === 'beforeprint';
      draw();
    });
}

// ==== Pointing ===================================================================================

/**
 * @typedef {object} Pointing what a figure does for a mouse, a finger and the keys
 * @property {(x: number, y: number) => void} point at a place, in pixels from its top left
 * @property {(right: number, up: number) => void} nudge by some steps
 * @property {() => void} leave
 */

/** @type {Object<string, number[]>} */
const NUDGES = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1],
  Home: [-1e6, 0], End: [1e6, 0]};

// What a click, a tap or a key has chosen stays until Escape. A mouse that passes reads as it goes.
/** @type {(target: HTMLElement, figure: Pointing) => void} */
function followPointer(target, figure) {
  /** @type {() => void} */
  let rest = () => figure.leave();
  /** @type {(event: PointerEvent) => () => void} */
  const pointing = ({clientX, clientY}) => {
    const {left, top} = target.getBoundingClientRect();
    return () => figure.point(clientX - left, clientY - top);
  };
  target.tabIndex = 0;
  target.addEventListener('pointerdown', event => (rest = pointing(event))());
  target.addEventListener('pointermove', event => {
    if (event.buttons) rest = pointing(event);
    pointing(event)();
  });
  target.addEventListener('pointerleave', () => rest());
  target.addEventListener('keydown', event => {
    const size = event.shiftKey ? 10 : 1, nudge = NUDGES[event.key];
    if (event.key === 'Escape') (rest = () => figure.leave())();
    if (!nudge || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    rest = () => {};
    figure.nudge(size * nudge[0], size * nudge[1]);
  });
}
