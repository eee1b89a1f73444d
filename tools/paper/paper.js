// Draws the pictures of paper.html, and offers its case files.
/// <reference path="../report/field.js" />
/* global bytesOf, make, saveFile, Field, unpackFrame */
'use strict';

/** @type {(list: string) => number[]} */
const numbersIn = list => list.split(',').map(Number);

// Its first frame is shown, and the membranes of the others are dashed.
/** @type {(figure: HTMLElement) => Promise<void>} */
async function showStill(figure) {
  const {title, name, layer, colours, range, size, unfold} = figure.dataset;
  const [frame, ...dashed] = await Promise.all([...figure.querySelectorAll('script')]
    .map(packed => unpackFrame(JSON.parse(packed.textContent))));
  const patch = frame.patches.length - 1;
  new Field(figure, () => name).show({frame, dashed, patch, view: frame.patches[patch],
    layer: {title, unit: '', index: +layer, colours: bytesOf(colours)}, range: numbersIn(range),
    size: numbersIn(size), unfold: numbersIn(unfold), isBall: false, fastest: 0, membrane: true,
    units: {length: '', speed: ''}});
}

/** @type {(holder: HTMLDetailsElement) => void} */
function offerCase(holder) {
  const {name} = holder.dataset, text = holder.querySelector('.file').textContent;
  const button = make('button', {type: 'button'}, `Save ${name}.ini`);
  button.onclick = () =>
    saveFile(name, 'ini', new Blob([text], {type: 'application/octet-stream'}));
  holder.querySelector('summary').after(button);
  addEventListener('beforeprint', () => { holder.open = true; });
}

[...document.querySelectorAll('figure')].filter(one => one.matches('.still')).forEach(showStill);
document.querySelectorAll('details').forEach(offerCase);
