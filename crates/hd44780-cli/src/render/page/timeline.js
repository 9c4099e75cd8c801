/* exported Timeline, formatTime, lastAtOrBefore */

/**
 * @typedef {object} Finding
 * @property {string} severity
 * @property {string} rule
 * @property {number} count
 * @property {string} message
 * @property {string} effect
 * @property {string} fix
 * @property {string | null} affects
 * @property {boolean} follows From the nearest finding before it that does not.
 * @property {number} start Of the worst occurrence, in nanoseconds.
 * @property {number} end
 * @property {number | null} required
 */

/**
 * @typedef {object} Capture
 * @property {string} title
 * @property {string} summary
 * @property {string[]} notes
 * @property {boolean} timed
 * @property {number} columns
 * @property {number} rows
 * @property {number} controllers
 * @property {string[]} palette
 * @property {string[]} characters By code.
 * @property {{character: string, phases: (number[] | null)[]}[]} cells
 * @property {string[]} texts
 * @property {Finding[]} findings
 * @property {{title: string, columns: number, rows: number, cellRows: number, cells: number[]}[]} screens
 *   The glass as it was and as it was meant, after a fault that garbles bytes.
 * @property {{name: string, bit: number}[]} lines
 * @property {number[]} stepTimes Each since the one before.
 * @property {number[]} stepTexts
 * @property {string} stepCharacters A newline for an instruction, and U+0001 for a poll.
 * @property {number} stateSize
 * @property {number[]} changeCounts
 * @property {number[]} changes Pairs of a slot of the state and its new value.
 * @property {number[]} edgeTimes Each since the one before.
 * @property {number[]} edgeLevels
 */

/**
 * @typedef {object} Moment
 * @property {boolean} lit
 * @property {number} cellRows
 * @property {string} summary
 * @property {Capture['cells']} cells Row by row.
 * @property {{secondLine: number, pointer: number, bytes: Int32Array}[]} memories DDRAM's 80 bytes
 *   and then CGRAM's 64, which `pointer` indexes. Whatever is unknown is -1.
 */

/**
 * @param {number} nanos
 * @returns {string}
 */
function formatTime(nanos) {
  const size = Math.abs(nanos);
  const [unit, scale] = size >= 1e9 ? ['s', 1e9] : size >= 1e6 ? ['ms', 1e6] : size >= 1e3 ? ['µs', 1e3] : ['ns', 1];
  return `${Number((nanos / scale).toFixed(3))} ${unit}`;
}

/**
 * The index of the last value that is not above `limit`, or -1.
 * @param {Float64Array} sorted
 * @param {number} limit
 * @returns {number}
 */
function lastAtOrBefore(sorted, limit) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Looks up what the model computed for each step. */
class Timeline {
  /** Steps between two stored states. */
  static STRIDE = 256;

  /** @param {Capture} capture */
  constructor(capture) {
    /** @type {(differences: number[]) => Float64Array} */
    const sums = (differences) => {
      let sum = 0;
      return Float64Array.from(differences, (difference) => (sum += difference));
    };
    this.capture = capture;
    this.times = sums(capture.stepTimes);
    this.edgeTimes = sums(capture.edgeTimes);
    this.changeEnds = sums(capture.changeCounts);
    /** @type {Int32Array[]} */
    this.stored = [];
    const state = new Int32Array(capture.stateSize);
    for (let step = 0; step < this.times.length; step++) {
      this.apply(state, step);
      if (step % Timeline.STRIDE === 0) this.stored.push(state.slice());
    }
  }

  /**
   * @param {Int32Array} state
   * @param {number} step
   */
  apply(state, step) {
    const { changes, changeCounts } = this.capture;
    for (let pair = this.changeEnds[step] - changeCounts[step]; pair < this.changeEnds[step]; pair++) {
      state[changes[2 * pair]] = changes[2 * pair + 1];
    }
  }

  /**
   * The module after a step. A state holds the backlight, the cell height, the summary, the cells,
   * and for each controller the second line's address, the pointer and 144 bytes.
   * @param {number} step
   * @returns {Moment}
   */
  at(step) {
    const { capture } = this;
    const state = this.stored[Math.floor(step / Timeline.STRIDE)].slice();
    for (let later = step - (step % Timeline.STRIDE) + 1; later <= step; later++) this.apply(state, later);
    const cellsEnd = 3 + capture.columns * capture.rows;
    return {
      lit: state[0] === 1,
      cellRows: state[1],
      summary: capture.texts[state[2]],
      cells: Array.from(state.subarray(3, cellsEnd), (cell) => capture.cells[cell]),
      memories: Array.from({ length: capture.controllers }, (_, index) => {
        const start = cellsEnd + 146 * index;
        return { secondLine: state[start], pointer: state[start + 1], bytes: state.subarray(start + 2, start + 146) };
      }),
    };
  }

  /**
   * @param {number} step
   * @returns {string}
   */
  text(step) {
    return this.capture.texts[this.capture.stepTexts[step]];
  }

  /**
   * @param {number} step
   * @returns {string}
   */
  label(step) {
    return this.capture.timed ? `${(this.times[step] / 1e6).toFixed(3)} ms` : `${step + 1}`;
  }

  /**
   * The steps whose notation holds `query`, or at which it has just been written as text.
   * @param {string} query
   * @returns {number[]}
   */
  find(query) {
    const wanted = query.toLowerCase();
    const fits = this.capture.texts.map((text) => text.toLowerCase().includes(wanted));
    /** @type {number[]} */
    const steps = [];
    let written = '';
    Array.from(this.capture.stepCharacters).forEach((character, step) => {
      const poll = character === '\u0001';
      if (!poll) written = (written + character.toLowerCase()).slice(-wanted.length);
      if (fits[this.capture.stepTexts[step]] || (!poll && written === wanted)) steps.push(step);
    });
    return steps;
  }
}
