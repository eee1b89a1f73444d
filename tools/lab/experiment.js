// What a case file's comments tell the laboratory, and the case that a history of sliders makes.
/* exported textOf, readNotes, readSliders, withValues, formulaOf, withHistory, mayGoOn */
'use strict';

/**
 * @typedef {Object<string, string>} Notes by a heading in lower case; `about` is what has none
 * @typedef {{t: number, value: number}} Move a slider's value after a time
 * @typedef {{line: number, label: string, low: number, high: number, step: number, value: number}}
 *   Slider its line counts from 0
 */

const NOTE = /^(Title|Question|Answer|Plots|Picture|Colours)\s*:\s*(.*)$/i;
const NUMBER = '([-+]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:e[-+]?\\d+)?)';
const SETTING = new RegExp(`^([^#;=:]+[=:]\\s*)${NUMBER}(\\s*)([#;].*)$`, 'i');
const SLIDER = new RegExp(
  `^.\\s*slider from ${NUMBER} to ${NUMBER}(?: by ${NUMBER})?\\s*(?::(.*))?$`, 'i');
const MOST_SLIDERS = 12;

// A file in UTF-8, in UTF-16 with its mark, or else in Windows-1252.
/** @type {(bytes: Uint8Array) => string} */
function textOf(bytes) {
  const marked = {'255,254': 'utf-16le', '254,255': 'utf-16be'}[String(bytes.subarray(0, 2))];
  const text = new TextDecoder(marked || 'utf-8').decode(bytes);
  const isOlder = !marked && text.includes('\ufffd');
  return (isOlder ? new TextDecoder('windows-1252').decode(bytes) : text).replace(/\r\n?/g, '\n');
}

// From the comment that opens the file. A note goes on to the next heading or empty line.
/** @type {(text: string) => Notes} */
function readNotes(text) {
  /** @type {Notes} */
  const notes = {};
  let heading = 'about';
  for (const line of text.trimStart().split('\n')) {
    if (!/^\s*[#;]/.test(line)) break;
    const words = line.trim().slice(1).trim(), found = words.match(NOTE);
    heading = found ? found[1].toLowerCase() : words ? heading : 'about';
    notes[heading] = `${notes[heading] || ''} ${found ? found[2] : words}`.trim();
  }
  return notes;
}

/** @type {(row: string, line: number) => Slider} null if the row is not a sound one */
function readSlider(row, line) {
  const setting = row.match(SETTING), found = setting && setting[4].match(SLIDER);
  if (!found) return null;
  const value = +setting[2], low = +found[1], high = +found[2];
  const step = found[3] ? +found[3] : +`1e${Math.floor(Math.log10((high - low) / 50))}`;
  if (!(low < high && step > 0 && isFinite(high - low + step))) return null;
  return {line, value, step, low: Math.min(low, value), high: Math.max(high, value),
    label: (found[4] || '').trim() || setting[1].replace(/[=:]/, '').trim()};
}

// Also words for each line that tries to be a slider, and is none.
/** @type {(name: string, text: string) => {sliders: Slider[], cautions: string[]}} */
function readSliders(name, text) {
  /** @type {Slider[]} */
  const sliders = [];
  /** @type {string[]} */
  const cautions = [];
  text.split('\n').forEach((row, line) => {
    if (!/^\s*[^#;\s][^#;]*[#;]\s*slider\b/i.test(row)) return;
    const slider = readSlider(row, line), place = `${name}:${line + 1}:`;
    if (!slider)
      cautions.push(`${place} a slider needs one number, and a comment such as ` +
        '"# slider from 100 to 900 by 10: Salt (mOsm)"');
    else if (sliders.length < MOST_SLIDERS) sliders.push(slider);
    else cautions.push(`${place} a case may have ${MOST_SLIDERS} sliders`);
  });
  return {sliders, cautions};
}

// Puts a number or a formula in the place of each slider's number. Lines keep their numbers.
/** @type {(text: string, sliders: Slider[], values: (number | string)[]) => string} */
function withValues(text, sliders, values) {
  const rows = text.split('\n');
  sliders.forEach(({line}, k) => {
    const [, key, number, gap, comment] = rows[line].match(SETTING);
    rows[line] = `${key}${`${values[k]} `.padEnd(number.length + gap.length)}${comment}`;
  });
  return rows.join('\n');
}

// The terms of a formula in t, of which one at a time is not 0.
/** @type {(moves: Move[]) => string[]} */
const termsOf = moves => moves.map(({t, value}, k) =>
  `${value}*(${k ? `${t} < ` : ''}t${k + 1 < moves.length ? ` <= ${moves[k + 1].t}` : ''})`);

// A slider that has not moved is a formula too, so that the case keeps its form when it does.
/** @type {(moves: Move[]) => string} */
const formulaOf = moves =>
  moves.length > 1 ? termsOf(moves).join(' + ') : `${moves[0].value} + 0*t`;

const END = /^([ \t]*end[ \t]*[=:]).*$/im;

// A run can go past its end only if nothing else in the case depends on that.
/** @type {(text: string) => boolean} */
const mayGoOn = text => END.test(text) && text.replace(/[#;].*/g, '').match(/\bend\b/gi).length < 2;

// A case for the command, which repeats the moves of each slider. `end` is NaN to keep the case's.
/** @type {(text: string, sliders: Slider[], histories: Move[][], end: number) => string} */
function withHistory(text, sliders, histories, end) {
  const rows = text.split('\n');
  sliders.forEach(({line, label}, k) => {
    if (histories[k].length < 2) return;
    const formula = termsOf(histories[k]).join(' + \\\n    ');
    rows[line] = `# ${label}, as it was moved\n${rows[line].match(SETTING)[1]}${formula}`;
  });
  return isNaN(end) ? rows.join('\n') : rows.join('\n').replace(END, `$1 ${end}`);
}
