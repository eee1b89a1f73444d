// Plays the frames of report.html: its fields, the figures at its top, and the time on its plots.
/// <reference path="field.js" />
/// <reference path="page.js" />
/* global byId, control, bytesOf, short, unitIn, Field, unpackFrame, plots */
'use strict';

/** @type {(FrameHead & {figures: string[], tags: number[][], body: string})[]} */
const film = JSON.parse(byId('frames').textContent);
const run = byId('fields').dataset, slider = control('slider');
const panels = [...byId('fields').querySelectorAll('figure')].map((figure, index) => ({
  field: new Field(figure, () => control('time').value),
  layer: {index, title: figure.dataset.title, unit: unitIn(figure.dataset.title),
    colours: bytesOf(figure.dataset.colours)},
  range: [+figure.dataset.low, +figure.dataset.high], hasArrows: figure.dataset.arrows === '1'}));

const unpackedStart = run.start ? unpackFrame(film[0]) : null;
/** @type {object} stands for the turn of play that is under way */
let playing = null;

// A lumen's number is negative.
/** @type {(tag: number[]) => Tag} */
const readTag = ([x, y, number]) =>
  ({x, y, words: number < 0 ? `lumen ${-number}` : run[`cell${number}`] || String(number)});

/** @type {(panel: typeof panels[0], frame: Frame, start: Frame) => Scene} */
function sceneOf({layer, range, hasArrows}, frame, start) {
  const [low, high] = frame.ranges[layer.index], rescale = control('rescale').checked;
  const varies = high - low > 1e-6 * Math.max(-low, high, 1e-280);
  const patch = control('whole').checked ? 0 : 1, fastest = rescale ? frame.fastest : +run.fastest;
  return {layer, frame, dashed: start ? [start] : [], patch, isBall: !!run.ball,
    size: [+run.width, +run.height],
    view: film[film.length - 1].patches[patch], // the last close-up holds all the others
    unfold: run.unfold.split(',').map(Number), range: rescale && varies ? [low, high] : range,
    fastest: hasArrows && control('arrows').checked ? fastest : 0,
    tags: control('membrane').checked ? film[+slider.value].tags.map(readTag) : [],
    membrane: control('membrane').checked, units: {length: run.length, speed: run.speed}};
}

/** @type {() => Promise<void>} */
async function show() {
  const start = await unpackedStart;
  const index = slider.value, frame = await unpackFrame(film[+index]);
  if (index !== slider.value) return;
  for (const panel of panels) panel.field.show(sceneOf(panel, frame, start));
  for (const plot of plots) plot.markTime(frame.t);
  document.querySelectorAll('header dd').forEach((figure, k) => {
    figure.textContent = figure.textContent.replace(/^\S+/, film[+index].figures[k]);
  });
  control('time').value = `t = ${short(frame.t, 6)} ${run.time}`.trim();
  slider.setAttribute('aria-valuetext', control('time').value);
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
slider.value = slider.max = String(film.length - 1);
show();
