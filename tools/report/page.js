// Puts a live plot in the place of each still one, from the numbers that page.c prints beside it.
/// <reference path="plot.js" />
/* global Plot */
/* exported plots */
'use strict';

/** @type {(data: HTMLDataElement) => Line} */
function readLine(data) {
  const numbers = data.value.split(' ').filter(word => word).map(Number);
  return {label: data.dataset.label, style: data.dataset.style,
    x: numbers.filter((_, k) => k % 2 === 0), y: numbers.filter((_, k) => k % 2 === 1)};
}

const plots = [...document.querySelectorAll('figure')].filter(figure => figure.matches('.plot'))
  .map(figure => {
    const {title, x, y, zero} = figure.dataset;
    figure.querySelector('svg').remove();
    const plot = new Plot(figure);
    plot.show({title, xLabel: x, yLabel: y, yHolds: +zero ? [0] : [],
      lines: [...figure.querySelectorAll('data')].map(readLine)});
    return plot;
  });
