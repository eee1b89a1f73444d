// The laboratory's page: it opens experiments and links, and shows the run that is going on.
/// <reference path="curves.js" />
/// <reference path="editor.js" />
/* global byId, control, bytesOf, span, clamp, short, make, saveFile, Plot, Field, viewRanges,
   foldIntoBox, readNotes, Run, CHARTS, chartNames, chartOf, figuresOf,
   unitIn, textOf, editor */
'use strict';

const MOST_EARLIER_RUNS = 5;
const LINK_START = '#case=';

const experiments = [...document.querySelectorAll('.experiment')].map(holder => {
  const text = textOf(bytesOf(holder.textContent));
  const name = holder.getAttribute('data-name');
  return {name, text, link: make('a', {href: `#${name}`}, readNotes(text).title || name)};
});

/** @type {Run} the one that is shown */
let run = null;
/** @type {Run} one that is being started, to take its place */
let candidate = null;
/** @type {Run[]} */
let earlier = [];
/** @type {{start: Frame, ranges: Interval[], fastest: number}} what the run has shown so far */
let seen = null;
/** @type {Map<string, {figure: HTMLElement, plot: Plot}>} */
const panels = new Map();
const field = new Field(byId('field'), () => `t = ${short(run.now.t, 4)} ${run.setup.units.time}`);
let isDrawDue = false, draws = 0;

// Leaves alone what is the same, so that a screen reader is not told of it again.
/** @type {(element: Element, words: string) => void} */
function say(element, words) {
  if (element.textContent !== words) element.textContent = words;
}

// ==== Each frame =================================================================================

/** @type {(of: Run) => number} */
function firstLayer(of) {
  const named = of.setup.names.indexOf(of.notes.picture);
  if (named >= 0) return named;
  return Math.max(of.setup.layers.findIndex(({key}) => key === of.setup.picture), 0);
}

/** @type {(of: Run) => Interval} null unless the case gives a sound one */
function givenColours(of) {
  const range = (of.notes.colours || '').split(' to ').map(Number);
  return range.length === 2 && range[0] < range[1] && isFinite(span(range)) ? range : null;
}

// The case's own range, or else all that the layer has shown.
/** @type {() => Interval} */
function colourRange() {
  const layer = run.shownLayer, [now] = run.frame.ranges, before = seen.ranges[layer] || now;
  const low = Math.min(now[0], before[0]), high = Math.max(now[1], before[1]);
  seen.ranges[layer] = [low, high];
  const room = 0.05 * Math.max(-low, high) || 1;
  return (layer === firstLayer(run) && givenColours(run)) ||
    (high - low > 1e-4 * room ? [low, high] : [low - room, high + room]);
}

// A flow too slow to move a membrane by half its thickness gets no arrows, as in the report.
/** @type {() => Scene} */
function presentScene() {
  const {frame, setup} = run, {title, colours} = setup.layers[run.shownLayer];
  seen.start = seen.start || frame;
  seen.fastest = Math.max(0.98 * seen.fastest, frame.fastest, 5 * setup.epsilon / (setup.end || 1));
  return {frame, dashed: [seen.start], size: setup.size, unfold: setup.unfold, units: setup.units,
    layer: {title, unit: unitIn(title), index: 0, colours: Uint8Array.from(colours)},
    view: frame.patches[0], patch: 0, range: colourRange(), fastest: seen.fastest, membrane: true,
    isBall: setup.geometry === 2, tags: run.now.bodies};
}

/** @type {() => string} */
function stateInWords() {
  if (candidate) return 'Starting…';
  if (run.hasFailed) return 'The run has stopped. Restart it, or mend the case.';
  if (run.isPlaying) return '';
  if (run.now.t < run.end) return 'Paused. Play goes on from here.';
  return `The time is up.${run.mayPlay() ? ' Move a slider or press Play to go on.' : ''}`;
}

/** @type {() => void} */
function draw() {
  isDrawDue = false;
  if (run.frame) field.show(presentScene());
  if (++draws % 2 || !run.isPlaying) // plots cost the most, and move the least
    for (const [name, {figure, plot}] of panels)
      if (figure.isConnected) plot.show(chartOf(name, run, earlier));
  figuresOf(run).forEach(([, value], k) =>
    say(byId('figures').children[k].lastElementChild, value));
  say(byId('play'), run.isPlaying ? 'Pause' : 'Play');
  say(byId('state'), stateInWords());
  say(byId('cautions'), run.cautions.map(words => words.replace(/^(by|at) t/, start =>
    start[0].toUpperCase() + start.slice(1))).join('\n'));
  byId('cautions').hidden = !run.cautions.length;
  byId('forget').hidden = !earlier.length;
}

/** @type {() => void} */
function drawSoon() {
  if (run && !isDrawDue) requestAnimationFrame(draw);
  isDrawDue = !!run;
}

// ==== Each run ===================================================================================

// A slider that cannot act on a running cell starts a new run when it is let go.
/** @type {(slider: Slider, index: number) => HTMLElement} */
function sliderControl({label, low, high, step, value}, index) {
  const id = `slider${index}`, limits = {min: low, max: high, step};
  const range = make('input', {type: 'range', id, ...limits, value});
  const number = make('input', {type: 'number', 'aria-label': label, ...limits, value});
  /** @type {(input: HTMLInputElement) => void} */
  const follow = input => {
    const typed = input.valueAsNumber, wasEdited = editor.isEdited;
    if (!isNaN(typed)) run.values[index] = clamp([low, high], typed);
    range.value = number.value = String(run.values[index]);
    if (!wasEdited) editor.show(run.presentText());
    if (run.isLive[index]) run.touch();
  };
  range.oninput = () => follow(range);
  for (const input of [range, number])
    input.onchange = () => {
      if (input === number) follow(number);
      if (!run.isLive[index] || !run.mayPlay()) restart();
    };
  return make('div', {class: 'slider'},
    make('label', {for: id}, label, run.isLive[index] ? '' : ', from the start'), number, range);
}

/** @type {(name: string) => HTMLElement} */
function chartFigure(name) {
  if (!panels.has(name)) {
    const figure = make('figure', {'data-chart': name});
    panels.set(name, {figure, plot: new Plot(figure)});
  }
  return panels.get(name).figure;
}

/** @type {() => void} */
function showNotes() {
  const {title = 'Your case', about = '', question = '', answer = ''} = run.notes;
  for (const [id, words] of Object.entries({title, about, question, answer})) say(byId(id), words);
  document.title = `${title} - osmo lab`;
  byId('task').hidden = !question;
  byId('solution').hidden = !answer;
  for (const {name, link} of experiments)
    link.setAttribute('aria-current', String(run.name === `${name}.ini`));
}

/** @type {() => void} */
function showCharts() {
  const known = Object.keys(CHARTS), names = chartNames(run);
  byId('curves').replaceChildren(...names.filter(name => known.includes(name)).map(chartFigure));
  for (const name of names.filter(name => !known.includes(name)))
    run.cautions.push(`There is no plot "${name}". The plots are ${known.join(', ')}.`);
  if (run.notes.colours && !givenColours(run))
    run.cautions.push('The colours need a range, as in "# Colours: 100 to 900".');
  if (run.notes.picture && !run.setup.names.includes(run.notes.picture))
    run.cautions.push(`There is no solute "${run.notes.picture}" to show.`);
}

/** @type {() => void} */
function showControls() {
  const focused = [...byId('sliders').querySelectorAll('input')].findIndex(input =>
    input === document.activeElement);
  byId('sliders').replaceChildren(...run.sliders.map(sliderControl));
  const successor = byId('sliders').querySelectorAll('input')[focused];
  if (successor) successor.focus();
  byId('layer').replaceChildren(...run.setup.layers.map(({title}, value) =>
    make('option', {value}, title.replace(/ \(.*/, ''))));
  control('layer').value = String(run.layer);
  byId('dosing').hidden = !run.setup.charges.includes(0);
  byId('dosing').title = 'Or press Enter on the picture.' +
    ['', ' Away from the axis, it goes in as a ring.', ' It goes in as a shell.'
    ][run.setup.geometry];
  byId('figures').replaceChildren(...figuresOf(run).map(([name]) =>
    make('div', {}, make('dt', {}, name), make('dd'))));
}

// Runs of one experiment, in the same units, are compared.
/** @type {(next: Run) => void} */
function adopt(next) {
  const isSame = run && run.name === next.name && run.notes.title === next.notes.title &&
    run.setup.units.time === next.setup.units.time;
  if (run) run.solver.close();
  earlier = isSame ? [...earlier, run].filter(old => old.now.t > 0).slice(-MOST_EARLIER_RUNS) : [];
  next.layer = isSame && run.layer < next.setup.layers.length ? run.layer : firstLayer(next);
  if (!isSame) byId('solution').removeAttribute('open');
  if (!isSame) field.place = null;
  run = Object.assign(next, {speed: +control('speed').value, onchange: drawSoon});
  seen = {start: null, ranges: [], fastest: 0};
  byId('needs').hidden = byId('link').hidden = true;
  byId('bench').hidden = false;
  showNotes();
  showControls();
  showCharts();
  run.go();
}

// The run that is shown goes on until the new one has started. Returns a Refusal, or null.
/** @type {(name: string, text: string) => Promise<Refusal>} */
function tryRun(name, text) {
  if (candidate) candidate.solver.close();
  const next = candidate = new Run(name, text);
  drawSoon();
  return next.start().then(() => null, fault => fault).then(refusal => {
    if (candidate !== next) return new Promise(() => {}); // a later one has overtaken it
    candidate = null;
    if (refusal) next.solver.close();
    else adopt(next);
    drawSoon();
    return refusal;
  });
}

/** @type {(name: string, text: string) => Promise<boolean>} */
async function runText(name, text) {
  editor.show(text);
  const refusal = await tryRun(name, editor.text);
  if (!refusal) return true;
  editor.blame(refusal.message, refusal.line || 0);
  return false;
}

/** @type {() => Promise<void>} */
async function restart() {
  const refusal = await tryRun(run.name, run.presentText());
  if (refusal) run.cautions.push(refusal.message);
}

// ==== Links ======================================================================================

/** @type {() => Promise<void>} */
async function followAddress() {
  const [first] = experiments, address = location.hash;
  const named = address.length < 2 ? first : experiments.find(({name}) => address === `#${name}`);
  if (named) return void await runText(`${named.name}.ini`, named.text);
  const text = new URLSearchParams(address.slice(1)).get('case');
  if (text !== null && await runText('case.ini', text)) return;
  if (!run) await tryRun(`${first.name}.ini`, first.text);
  if (text !== null || !run) return;
  editor.show(run.presentText());
  run.cautions.push('The link names no experiment of this page, and holds no case.');
}

/** @type {() => void} */
function makeLink() {
  const link = control('link');
  const text = new TextDecoder().decode(new TextEncoder().encode(editor.text)); // sound Unicode
  // Mail programs take a bracket or a full stop for the end of a link.
  link.value = location.href.split('#')[0] + LINK_START + encodeURIComponent(text)
    .replace(/[!'()*.]/g, sign => `%${sign.charCodeAt(0).toString(16)}`);
  link.hidden = false;
  link.select();
  if (navigator.clipboard) navigator.clipboard.writeText(link.value).catch(() => {});
}

// ==== Controls ===================================================================================

// It adds the solute that is shown, or else the first. An ion alone would not be neutral.
/** @type {() => void} */
function addSolute() {
  const {scene, place} = field, {charges} = run.setup;
  if (!place || !field.reading.value || !charges.includes(0) || run.hasFailed) return;
  const isShown = charges[run.shownLayer] === 0;
  const solute = isShown ? run.shownLayer : charges.indexOf(0);
  const [x, y] = foldIntoBox(scene, place).map((part, axis) => part * scene.size[axis]);
  const width = Math.max(Math.max(...viewRanges(scene).map(span)) / 25, 1.5 * run.setup.epsilon);
  const usual = isShown ? scene.range[1] : run.samples[0].whole.inside[solute];
  run.doses.push([solute, x, y, width, usual > 0 ? usual / 2 : 1]);
  run.touch();
}

// Text that has been edited and not run is saved as it stands.
/** @type {() => void} */
function saveCase() {
  const text = run && !editor.isEdited ? run.textForCommand() : editor.text;
  saveFile(run ? run.name.replace(/\.ini$/, '') : 'case', 'ini',
    new Blob([text], {type: 'application/octet-stream'}));
}

/** @type {() => Promise<void>} */
async function runEdited() {
  if (await runText(run ? run.name : 'case.ini', editor.text)) byId('top').scrollIntoView();
}

byId('experiments').append(...experiments.map(({link}) => link));
for (const {link} of experiments)
  link.addEventListener('click', () => link.hash === location.hash && followAddress());
byId('play').onclick = () => run.mayPlay() ? run.play(!run.isPlaying) : restart();
byId('restart').onclick = restart;
byId('speed').onchange = () => { run.speed = +control('speed').value; };
byId('layer').onchange = () => { run.layer = +control('layer').value; run.wake(); };
byId('forget').onclick = () => { earlier = []; byId('restart').focus(); drawSoon(); };
byId('apply').onclick = runEdited;
byId('save').onclick = saveCase;
byId('share').onclick = makeLink;
field.canvas.addEventListener('click', () => control('adds').checked && addSolute());
field.canvas.addEventListener('keydown', ({key}) => {
  if (key === 'Enter' && !field.place) field.nudge(0, 0);
  if (key === 'Enter') addSolute();
});
editor.area.addEventListener('keydown', event => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) runEdited();
});
addEventListener('beforeprint', () => run && say(byId('printed'), run.textForCommand()));
addEventListener('hashchange', followAddress);
followAddress();
