// Checks a style sheet's syntax, and each value against its property's grammar.
// Usage: node check_style.js FILE.css
/* eslint-env node */
'use strict';
// @ts-ignore: Node's own types are not installed.
const css = require('css-tree'), files = require('fs'), node = require('process');
const path = node.argv[2];

/** @type {(line: number, message: string) => void} */
function complain(line, message) {
  console.error(`${path}:${line}: ${message}`);
  node.exitCode = 1;
}

/** @type {(error: {line: number, message: string}) => void} */
const onParseError = error => complain(error.line, error.message);

/** @type {(found: {loc: {start: {line: number}}}) => void} */
function checkDeclaration(found) {
  // The grammars know neither variables nor min(), max() and clamp().
  if (/^--|\b(var|min|max|clamp)\(/.test(css.generate(found))) return;
  const {error} = css.lexer.matchDeclaration(found);
  if (error) complain(found.loc.start.line, error.message);
}

const sheet = css.parse(files.readFileSync(path, 'utf8'), {positions: true, onParseError});
css.walk(sheet, {visit: 'Declaration', enter: checkDeclaration});
