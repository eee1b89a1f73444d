// The laboratory's plots and figures, from the samples of a run and of earlier ones.
/// <reference path="../report/plot.js" />
/// <reference path="run.js" />
/* global short */
/* exported CHARTS, chartNames, chartOf, figuresOf */
'use strict';

/**
 * @typedef {{label: string, of: (sample: Sample) => number, style?: string, ink: number}} Curve
 * @typedef {{title: string, yLabel: string, yHolds: number[], curves: Curve[]}} Recipe
 */

/** @type {(note: string) => string[]} */
const listIn = note => note.split(',').map(word => word.trim()).filter(word => word);
/** @type {(name: string, unit: string) => string} */
const withUnit = (name, unit) => unit ? `${name} (${unit})` : name;

/** @type {(run: Run, of: (cell: Cell) => number) => Curve[]} */
function besideTextbook({samples: [first]}, of) {
  /** @type {Curve[]} */
  const curves = [{label: first.count > 1 ? 'all together' : 'simulated', ink: 0,
    of: sample => of(sample.whole)}];
  if (first.model)
    curves.push({label: 'textbook', ink: 1, style: 'dashed',
      of: sample => sample.model ? of(sample.model) : NaN});
  return curves;
}

// Drops that may fuse are counted from the bottom up. Their curves end if their number changes.
/** @type {(run: Run) => Curve[]} */
function volumesApart({samples: [first], now}) {
  /** @type {(words: string) => (sample: Sample) => number} */
  const shareOf = words => ({bodies}) => (bodies.find(one => one.words === words) || {}).share;
  if (first.bodies.length)
    return [...new Set([...first.bodies, ...now.bodies].map(one => one.words))]
      .map((label, k) => ({label, ink: k + 1, of: shareOf(label)}));
  return first.count < 2 ? [] : first.drops.map(({volume}, k) => ({ink: k + 1,
    label: first.count === 2 ? ['lower', 'upper'][k] : `drop ${k + 1}`,
    of: sample => sample.count === first.count ? sample.drops[k].volume / volume : NaN}));
}

/** @type {(run: Run) => Curve[]} */
function voltageCurves({setup, now}) {
  const ions = setup.names.map((name, s) => ({label: `Nernst, ${name}`, ink: s, style: 'dashed',
    of: (/** @type {Sample} */ sample) => (sample.nernst || [])[s]}));
  return [{label: 'voltage', ink: 6, of: sample => sample.voltage},
    ...ions.filter(ion => isFinite(ion.of(now)))];
}

/** @type {(sample: Sample) => number} */
const deformationOfLargest = ({drops}) =>
  drops.reduce((a, b) => a.volume > b.volume ? a : b, {volume: 0, deformation: NaN}).deformation;

// With many solutes, only those inside are drawn.
/** @type {(run: Run) => Curve[]} */
function soluteCurves(run) {
  return run.setup.names.flatMap((name, ink) => {
    /** @type {Curve[]} */
    const curves = [{label: `${name} inside`, ink, of: sample => sample.whole.inside[ink]}];
    if (run.setup.solutes > 2) return run.samples.some(curves[0].of) ? curves : [];
    if (run.samples.some(sample => sample.baths[ink] > 0))
      curves.push({label: `${name} in the bath`, ink, style: 'dashed',
        of: ({baths}) => baths[ink]});
    return curves;
  });
}

/** @type {Object<string, (run: Run) => Recipe>} */
const CHARTS = {
  volume(run) {
    const [first] = run.samples;
    return {title: 'Relative volume', yLabel: 'V/V₀', yHolds: [0.9, 1.1],
      curves: [...besideTextbook(run, cell => cell.volume / first.whole.volume),
        ...volumesApart(run)]};
  },
  radius: run => ({title: 'Radius', yLabel: withUnit('radius', run.setup.units.length), yHolds: [],
    curves: besideTextbook(run, cell => cell.radius)}),
  solutes: run => ({title: 'Concentration', yHolds: [0], curves: soluteCurves(run),
    yLabel: withUnit('mean', run.setup.units.concentration)}),
  reduced_volume: run => ({title: 'Reduced volume', yLabel: 'share of a sphere\'s', yHolds: [1],
    curves: besideTextbook(run, cell => cell.reducedVolume).slice(0, 1)}),
  tension: run => ({title: 'Tension', yLabel: withUnit('tension', run.setup.units.tension),
    yHolds: [0, run.setup.units.tension && run.setup.bends ? 10 : 0],
    curves: besideTextbook(run, cell => cell.tension).slice(0, 1)}),
  voltage: run => ({title: 'Voltage', yLabel: 'inside less outside (mV)', yHolds: [0],
    curves: voltageCurves(run)}),
  deformation: () => ({title: 'Deformation', yLabel: '(L − B)/(L + B)', yHolds: [0, 0.1],
    curves: [{label: 'the largest drop', ink: 0, of: deformationOfLargest}]})};

/** @type {(run: Run) => string[]} */
function chartNames({notes, setup}) {
  const usual = ['volume', ...setup.solutes ? ['solutes'] : [], ...setup.bends ? ['tension'] : [],
    ...setup.charges.some(charge => charge) ? ['voltage'] : []];
  return notes.plots ? [...new Set(listIn(notes.plots))] : usual;
}

/** @type {(run: Run, curve: Curve) => Line} */
const lineOf = ({samples}, {label, of, style = 'solid', ink}) =>
  ({label, style, ink, x: samples.map(sample => sample.t), y: samples.map(of)});

// Of an earlier run, what was simulated is drawn faint.
/** @type {(name: string, run: Run, earlier: Run[]) => Chart} */
function chartOf(name, run, earlier) {
  const {title, yLabel, yHolds, curves} = CHARTS[name](run);
  const faint = earlier.flatMap((old, k) => CHARTS[name](old).curves.filter(curve => !curve.style)
    .map(curve => lineOf(old, {...curve, style: 'faint', label: `run ${k + 1}, ${curve.label}`})));
  return {title, yLabel, yHolds, xLabel: withUnit('time', run.setup.units.time),
    xHolds: [0, run.end], lines: [...faint, ...curves.map(curve => lineOf(run, curve))]};
}

// Each is a name and its value in words.
/** @type {(run: Run) => string[][]} */
function figuresOf({samples: [first], now, setup: {units, bends}}) {
  /** @type {(value: number, unit: string) => string} */
  const words = (value, unit) => isFinite(value) ? `${short(value, 4)} ${unit}`.trim() : '–';
  /** @type {(cell: Cell) => string} */
  const relative = cell =>
    cell && first.count ? (cell.volume / first.whole.volume).toFixed(3) : '–';
  return [['V/V₀', relative(now.whole)], ...first.model ? [['textbook', relative(now.model)]] : [],
    ...bends ? [['reduced volume', words(+Number(now.whole.reducedVolume).toFixed(3), '')]] : [],
    ...'voltage' in first ? [['voltage', words(+now.voltage.toFixed(1), 'mV')]] : [],
    ['volume', words(now.whole.volume, units.volume)], ['time', words(now.t, units.time)]];
}
