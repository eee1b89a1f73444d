// The case as text, with its lines numbered, and a message at the line at fault.
/// <reference path="../report/draw.js" />
/* global byId */
/* exported editor */
'use strict';

const LINE_HEIGHT = 20; // pixels, as in lab.css
const MOST_LINES_SHOWN = 5000;

const editor = {
  area: /** @type {HTMLTextAreaElement} */ (byId('text')),
  given: '', // what the page last put there

  get text() {
    return this.area.value;
  },

  get isEdited() {
    return this.area.value !== this.given;
  },

  /** @param {string} text */
  show(text) {
    this.area.value = text;
    this.given = this.area.value;
    this.refresh();
  },

  refresh() {
    const count = Math.min(this.text.split('\n').length, MOST_LINES_SHOWN);
    this.area.style.height = `${count * LINE_HEIGHT}px`;
    byId('numbers').textContent = Array.from({length: count}, (_, k) => k + 1).join('\n');
    byId('mark').hidden = true;
    byId('fault').textContent = '';
    this.area.removeAttribute('aria-invalid');
  },

  /** @param {string} message @param {number} line from 1; 0 puts the message at the top */
  blame(message, line) {
    const before = this.text.split('\n').slice(0, Math.max(line - 1, 0));
    const start = before.reduce((sum, row) => sum + row.length + 1, 0);
    this.given = null; // so it counts as edited, and no slider overwrites it
    byId('editor').setAttribute('open', '');
    byId('fault').textContent = message;
    Object.assign(byId('mark').style,
      {top: `${before.length * LINE_HEIGHT}px`, background: line ? '' : 'none'});
    byId('mark').hidden = false;
    this.area.setAttribute('aria-invalid', 'true');
    this.area.focus({preventScroll: true});
    this.area.setSelectionRange(start, start);
    byId('mark').scrollIntoView({block: 'center'});
  }};

editor.area.addEventListener('input', () => editor.refresh());
