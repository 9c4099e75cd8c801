/* global lastAtOrBefore, sums */
/* exported Plot, SpanLane, SignalLane */

/** A canvas whose horizontal axis is time. */
class Plot {
  /** The width in pixels of the column of lane names. */
  static LABELS = 40;
  static ROW = 22;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.start = 0;
    this.length = 1;
    this.width = 1;
  }

  clear() {
    const { canvas, context } = this;
    this.width = Math.max(Plot.LABELS + 1, canvas.clientWidth);
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = '11px system-ui, sans-serif';
  }

  /** @param {string} colour The name of a colour variable in the style sheet. */
  use(colour) {
    this.canvas.style.color = `var(--${colour})`;
    this.context.fillStyle = this.context.strokeStyle = getComputedStyle(this.canvas).color;
  }

  /** @returns {number} The duration of one pixel in nanoseconds. */
  pixel() {
    return this.length / Math.max(1, this.width - Plot.LABELS);
  }

  /**
   * The x coordinate of a time, clamped to the plot.
   * @param {number} time
   * @returns {number}
   */
  x(time) {
    return Math.max(Plot.LABELS, Math.min(this.width, Plot.LABELS + (time - this.start) / this.pixel()));
  }

  /**
   * @param {number} x
   * @returns {number}
   */
  time(x) {
    return this.start + (x - Plot.LABELS) * this.pixel();
  }

  /**
   * @param {number} time
   * @returns {boolean}
   */
  shows(time) {
    return this.start <= time && time <= this.start + this.length;
  }

  /**
   * The ruler's ticks at round times, labelled with enough digits to tell them apart.
   * @returns {{time: number, text: string}[]}
   */
  ticks() {
    const least = Math.max(1, this.pixel() * 100);
    const power = Math.floor(Math.log10(least));
    const step = ([1, 2, 5].find((factor) => factor * 10 ** power >= least) ?? 10) * 10 ** power;
    const size = Math.max(Math.abs(this.start), Math.abs(this.start + this.length));
    const thousands = Math.max(0, Math.min(3, Math.floor(Math.log10(size) / 3)));
    const digits = Math.max(0, 3 * thousands - Math.floor(Math.log10(step) + 1e-9));
    const first = Math.ceil(this.start / step);
    return Array.from({ length: Math.floor((this.start + this.length) / step) - first + 1 }, (_, index) => {
      const time = (first + index) * step;
      return { time, text: `${(time / 1000 ** thousands).toFixed(digits)} ${['ns', 'µs', 'ms', 's'][thousands]}` };
    });
  }
}

/** A row of labelled boxes. */
class SpanLane {
  /**
   * @param {string} name
   * @param {Spans} spans
   * @param {string[]} texts
   */
  constructor(name, spans, texts) {
    this.name = name;
    this.spans = spans;
    this.texts = texts;
    this.times = sums(spans.ends);
  }

  /**
   * @param {Plot} plot
   * @param {number} top
   * @returns {string[]} The labels that fitted.
   */
  draw(plot, top) {
    const { context } = plot;
    /** @type {(index: number) => number} */
    const start = (index) => (index < this.times.length ? this.times[index] - this.spans.lengths[index] : Infinity);
    /** @type {[string, number][]} */
    const labels = [];
    plot.use('box');
    let index = lastAtOrBefore(this.times, plot.start) + 1;
    while (start(index) <= plot.start + plot.length) {
      const [left, right, next] = [plot.x(start(index)), plot.x(this.times[index]), plot.x(start(index + 1))];
      context.fillRect(left, top + 2, Math.max(1, right - left - 1), Plot.ROW - 5);
      // A label may extend into the pause after its box.
      const text = this.texts[this.spans.texts[index]];
      const room = Math.max(right, next) - left - 4;
      const fitting = room > 8 && [text, text.replace(/^write /, '')].find((form) => context.measureText(form).width <= room);
      if (fitting) labels.push([fitting, left + Math.max(2, (right - left - context.measureText(fitting).width) / 2)]);
      // Drawing at most one box per pixel column keeps this fast at any zoom.
      index = Math.max(index + 1, lastAtOrBefore(this.times, plot.time(right + 1)));
    }
    plot.use('ink');
    labels.forEach(([text, x]) => context.fillText(text, x, top + 14));
    return labels.map(([text]) => text);
  }
}

/** The levels of one line. */
class SignalLane {
  /**
   * @param {Signals} signals
   * @returns {SignalLane[]}
   */
  static all(signals) {
    const times = sums(signals.times);
    return signals.lines.map(({ name, bit }) => new SignalLane(name, times, (edge) => (signals.levels[edge] >> bit) & 1));
  }

  /**
   * @param {string} name
   * @param {Float64Array} times The times at which any line of the bus changed.
   * @param {(edge: number) => number} level
   */
  constructor(name, times, level) {
    this.name = name;
    this.times = times;
    this.level = level;
  }

  /**
   * @param {Plot} plot
   * @param {number} top
   * @returns {string[]}
   */
  draw(plot, top) {
    const { context } = plot;
    plot.use('ink');
    context.beginPath();
    // One look-up per pixel column keeps this fast at any zoom.
    let before = Math.max(0, lastAtOrBefore(this.times, plot.start));
    for (let x = Plot.LABELS; x <= plot.width; x++) {
      const edge = lastAtOrBefore(this.times, plot.time(x));
      for (let passed = before; passed <= edge && passed < before + 64; passed++) context.lineTo(x + 0.5, top + 17.5 - 13 * this.level(passed));
      context.lineTo(x + 0.5, edge < 0 ? NaN : top + 17.5 - 13 * this.level(edge));
      before = Math.max(edge, 0);
    }
    context.stroke();
    return [];
  }
}
