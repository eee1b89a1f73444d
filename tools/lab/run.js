// One run of a case: it keeps pace with the clock, follows the sliders, and holds its samples.
/// <reference path="experiment.js" />
/// <reference path="solver.js" />
/* global readFrame, readNotes, readSliders, withValues, formulaOf, withHistory, mayGoOn, Solver,
   Refusal */
/* exported Run */
'use strict';

const LONGEST_CASE = 50000; // characters
const RUN_SECONDS = 20; // on the clock, from the start to time.end, at the usual speed
const FRAME_MS = 20, LONGEST_FRAME_MS = 250;
const CURVE_POINTS = 400; // that are kept, from the start to the end
const PROBE_TIME = 1e-9;

/** @type {(milliseconds: number) => Promise<void>} */
const sleep = milliseconds => new Promise(wake => setTimeout(wake, milliseconds));

class Run {
  /** @param {string} name of its file @param {string} text */
  constructor(name, text) {
    const {sliders, cautions} = readSliders(name, text.slice(0, LONGEST_CASE));
    this.name = name;
    this.text = text;
    this.notes = readNotes(text.slice(0, LONGEST_CASE));
    this.sliders = sliders;
    this.cautions = cautions;
    this.solver = new Solver();
    /** @type {Setup} */
    this.setup = null;
    /** @type {boolean[]} by slider: it can act on a running cell */
    this.isLive = [];
    this.values = sliders.map(slider => slider.value); // as the student wants them
    this.histories = sliders.map(({value}) => [{t: 0, value}]); // as the solver has had them
    /** @type {Sample[]} */
    this.samples = [];
    /** @type {number[][]} the arguments of lab_add() that wait their turn */
    this.doses = [];
    this.wasDosed = false;
    /** @type {Frame} */
    this.frame = null;
    this.layer = this.shownLayer = 0;
    this.end = 0;
    this.speed = 1;
    this.isPlaying = true;
    this.hasFailed = false;
    this.onchange = () => {};
    this.wake = () => {};
  }

  get now() {
    return this.samples[this.samples.length - 1];
  }

  // ==== Starting =================================================================================

  // Throws a Refusal if the case cannot run.
  async start() {
    if (this.text.length > LONGEST_CASE)
      throw new Refusal({line: 0, error: `${this.name}: this case is too large for the page, ` +
        `which takes ${LONGEST_CASE} characters. Save it for the command`});
    await this.solver.load();
    await this.solver.ask(['check', this.name, this.text, 0]);
    for (let k = 0; k < this.sliders.length; k++) this.isLive.push(await this.drives(k));
    const [setup, sample] =
      await this.solver.ask(['start', this.name, this.liveText()], ['measure']);
    this.setup = setup;
    this.end = setup.end;
    this.samples.push(sample);
  }

  /**
   * Whether a slider moves a bath, a wall or the like: a jump in it makes the solver end a step.
   * @param {number} index
   */
  async drives(index) {
    const {value, step} = this.sliders[index];
    const jump = formulaOf([{t: 0, value}, {t: PROBE_TIME, value: value + step}]);
    const text = withValues(this.text, [this.sliders[index]], [jump]);
    return this.solver.ask(['check', this.name, text, 2 * PROBE_TIME])
      .then(([{stop}]) => Math.abs(stop / PROBE_TIME - 1) < 1e-6, () => false);
  }

  // From now on the solver needs only each slider's start and its last two moves.
  liveText() {
    return withValues(this.text, this.sliders, this.histories.map((moves, k) =>
      this.isLive[k] ? formulaOf([moves[0], ...moves.slice(1).slice(-2)]) : moves[0].value));
  }

  // The case that starts with the sliders where they are now.
  presentText() {
    return withValues(this.text, this.sliders, this.values);
  }

  textForCommand() {
    const caution = '# Solute was added by clicks in the laboratory, which this case leaves out.';
    const end = this.end > this.setup.end ? this.end : NaN;
    return withHistory(this.text, this.sliders, this.histories, end) +
      (this.wasDosed ? `\n${caution}\n` : '');
  }

  // ==== What the student asks for ================================================================

  // Whether it can take more steps. At its end it gains the time of one more run.
  mayPlay() {
    return !this.hasFailed && (this.now.t < this.end || (this.setup.end > 0 && mayGoOn(this.text)));
  }

  /** @param {boolean} wanted */
  play(wanted) {
    this.isPlaying = wanted && this.mayPlay();
    if (this.isPlaying && this.now.t >= this.end)
      this.end = +(this.end + this.setup.end).toPrecision(12);
    this.wake();
    this.onchange();
  }

  // A run that has reached its end goes on when it is touched. One that was paused waits.
  touch() {
    this.play(this.isPlaying || this.now.t >= this.end);
  }

  // ==== Running ==================================================================================

  async applyMoves() {
    const t = this.now.t, before = this.histories;
    this.histories = before.map((moves, k) => {
      if (!this.isLive[k] || moves[moves.length - 1].value === this.values[k]) return moves;
      return [...moves.filter((move, n) => n === 0 || move.t < t), {t, value: this.values[k]}];
    });
    if (this.histories.every((moves, k) => moves === before[k])) return;
    await this.solver.ask(['change', this.name, this.liveText()]).catch(refusal => {
      this.histories = before;
      throw refusal;
    });
  }

  /** @param {Sample} sample the one before it is dropped if it adds little to a curve */
  keep(sample) {
    const [early, late] = this.samples.slice(-2);
    if (late && sample.t - early.t < this.end / CURVE_POINTS && early.t < late.t &&
        late.t < sample.t)
      this.samples.pop();
    this.samples.push(sample);
  }

  /**
   * A new warning pauses the run, so that it is read beside what caused it.
   * @param {Picture} picture @param {number} layer
   */
  see(picture, layer) {
    /** @type {(words: string) => string} */
    const gist = words => words.replace(/-?\d[\d.e+-]*/g, '');
    this.frame = readFrame(picture, picture.body);
    this.shownLayer = layer;
    for (const warning of picture.warnings.split('\n')) {
      if (!warning || this.cautions.some(known => gist(known) === gist(warning))) continue;
      this.cautions.push(warning);
      if (picture.t > 0) this.isPlaying = false;
    }
  }

  /** @param {number} milliseconds of the clock to catch up with */
  async nextFrame(milliseconds) {
    await this.applyMoves();
    const doses = this.doses.splice(0).map(dose => ['add', ...dose]), layer = this.layer;
    const ahead = this.now.t + this.speed * this.setup.end * milliseconds / 1000 / RUN_SECONDS;
    const time = Math.min(+ahead.toPrecision(7), this.end);
    // A dose, and the start, are shown before they have had time to spread.
    const steps = this.isPlaying && this.frame && !doses.length && time > this.now.t ?
      [['advance', time, FRAME_MS]] : [];
    const answers = await this.solver.ask(...doses, ...steps, ['picture', layer]);
    this.see(answers.pop(), layer);
    this.wasDosed = this.wasDosed || doses.length > 0;
    for (const answer of answers) {
      for (const sample of answer.samples || [answer]) this.keep(sample);
      if (answer.breakdown) throw new Refusal(answer.breakdown);
    }
    if (this.now.t >= this.end) this.isPlaying = false;
  }

  hasWorkWaiting() {
    return !this.hasFailed && (this.doses.length > 0 || this.layer !== this.shownLayer);
  }

  // Lasts until the solver is closed.
  async go() {
    for (let last = performance.now(); !this.solver.isClosed;) {
      const began = performance.now();
      await this.nextFrame(Math.min(Math.max(began - last, FRAME_MS), LONGEST_FRAME_MS))
        .catch(refusal => {
          this.cautions.push(refusal.message);
          this.hasFailed = true;
          this.isPlaying = false;
        });
      last = began;
      this.onchange();
      await sleep(began + FRAME_MS - performance.now());
      if (this.isPlaying || this.hasWorkWaiting()) continue;
      await new Promise(wake => { this.wake = () => wake(null); });
      last = performance.now();
    }
  }
}
