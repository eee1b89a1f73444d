// The solver in a worker of its own, and the forms of what exports.c answers.
/// <reference path="../report/field.js" />
/* global byId, bytesOf */
/* exported Solver, Refusal */
'use strict';

/**
 * @typedef {object} Setup
 * @property {number} end
 * @property {number} epsilon
 * @property {number} solutes
 * @property {number} bends
 * @property {string[]} names of the solutes
 * @property {number[]} charges
 * @property {number} geometry 0 if planar, 1 if axisymmetric, 2 if spherical
 * @property {number[]} size
 * @property {number[]} unfold
 * @property {string} picture the case's output.picture
 * @property {{length: string, time: string, speed: string, volume: string, concentration: string,
 *   tension: string}} units
 * @property {{key: string, title: string, colours: number[]}[]} layers those of solutes come first
 *
 * @typedef {{volume: number, radius?: number, tension?: number, reducedVolume?: number,
 *   inside: number[]}} Cell whole, with its mirror images
 *
 * @typedef {object} Sample
 * @property {number} t
 * @property {number} count of cells
 * @property {number[]} baths NaN for a solute that has none
 * @property {Cell} whole all cells together
 * @property {{volume: number, deformation: number}[]} drops each, unless there are many
 * @property {(Tag & {share: number})[]} bodies each cell and lumen that keeps its identity, with
 *   its relative volume; none if there is only one, or many
 * @property {number} [voltage] of the first cell, if there is charge
 * @property {number[]} [nernst] by solute
 * @property {Cell} [model] the well-stirred one
 *
 * @typedef {FrameHead & {body: Uint8Array, warnings: string}} Picture
 */

// A failure in the command's own words. Its line counts from 1, and is 0 if none is at fault.
class Refusal extends Error {
  /** @param {{error: string, line: number}} answer */
  constructor({error, line}) {
    const hint = /: cannot read /.test(error) ?
      '. The page can open no files; run this case with the command' : '';
    super(error + hint);
    this.line = line;
  }
}

/** @type {Promise<WebAssembly.Module>} */
let compiledSolver = null;
const workerAddress =
  URL.createObjectURL(new Blob([byId('worker').textContent], {type: 'text/javascript'}));

class Solver {
  constructor() {
    this.worker = new Worker(workerAddress);
    this.isClosed = false;
  }

  async load() {
    compiledSolver = compiledSolver || WebAssembly.compile(bytesOf(byId('solver').textContent));
    await this.ask(['load', await compiledSolver]);
  }

  /**
   * Sends requests, each a name and its arguments, and lists the answers. Ask again only after
   * that. A solver that is closed meanwhile never answers.
   * @param {any[][]} requests
   * @returns {Promise<any[]>}
   */
  async ask(...requests) {
    /** @type {any[]} */
    const answers = await new Promise(answer => {
      this.worker.onmessage = ({data}) => this.isClosed || answer(data);
      this.worker.onerror = () =>
        answer([{error: 'the browser could not run the solver', line: 0}]);
      this.worker.postMessage(requests);
    });
    const failure = answers.find(answer => answer.error);
    if (failure) throw new Refusal(failure);
    return answers;
  }

  // Stops it even in the middle of a step.
  close() {
    this.isClosed = true;
    this.worker.terminate();
  }
}
