/* global Cursors, Plot, SignalLane, SpanLane, formatTime, lastAtOrBefore */
/* exported Waveform */

/** The bus around a moment: a ruler, what was decoded, the lines, and a finding's span. */
class Waveform {
  static TOP = 20;
  static BOTTOM = 30;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} readout
   * @param {Capture} capture
   */
  constructor(canvas, readout, capture) {
    const { texts } = capture;
    const lines = SignalLane.all(capture.lines);
    const i2c = [new SpanLane('I2C', capture.i2cBytes, texts), ...SignalLane.all(capture.i2cLines)];
    const lanes = [new SpanLane('Text', capture.listing, texts), new SpanLane('Byte', capture.bytes, texts), ...i2c, ...lines];
    this.lanes = lanes.filter((lane) => lane.times.length > 0);
    this.edges = lines[0]?.times ?? new Float64Array();
    this.timed = capture.timed;
    this.plot = new Plot(canvas);
    this.cursors = new Cursors(this.plot, readout);
    this.moment = 0;
    /** @type {Finding | null} */
    this.finding = null;
    canvas.style.height = `${Waveform.TOP + this.lanes.length * Plot.ROW + Waveform.BOTTOM}px`;
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.4 : 1 / 1.4, this.plot.time(event.offsetX));
    });
    this.followPointer(canvas);
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  /**
   * A drag moves a mark or the view, and a click sets a mark.
   * @param {HTMLCanvasElement} canvas
   */
  followPointer(canvas) {
    const { plot, cursors } = this;
    /** @type {{x: number, start: number, mark: number, moved: boolean} | null} */
    let drag = null;
    /** @type {(event: PointerEvent) => SpanLane | SignalLane | undefined} */
    const lane = (event) => this.lanes[Math.floor((event.offsetY - Waveform.TOP) / Plot.ROW)];
    canvas.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      drag = { x: event.offsetX, start: plot.start, mark: cursors.at(event.offsetX), moved: false };
    });
    canvas.addEventListener('pointermove', (event) => {
      if (!drag || !(drag.moved ||= Math.abs(event.offsetX - drag.x) > 3)) return;
      if (drag.mark >= 0) cursors.move(drag.mark, event.offsetX, lane(event));
      else plot.start = drag.start - (event.offsetX - drag.x) * plot.pixel();
      this.draw();
    });
    canvas.addEventListener('pointerup', (event) => {
      if (drag && !drag.moved && this.timed && event.offsetX >= Plot.LABELS) cursors.add(event.offsetX, lane(event));
      drag = null;
      this.draw();
    });
    canvas.addEventListener('pointercancel', () => (drag = null));
  }

  /**
   * @param {number} factor The factor by which the visible time span grows.
   * @param {number} [around] The time that stays fixed; by default the selected moment or the middle.
   */
  zoom(factor, around) {
    const { plot } = this;
    const fixed = around ?? (plot.shows(this.moment) ? this.moment : plot.start + plot.length / 2);
    const length = Math.min(1e15, Math.max(20, plot.length * factor));
    [plot.start, plot.length] = [fixed - ((fixed - plot.start) * length) / plot.length, length];
    this.draw();
  }

  showAll() {
    const first = Math.min(this.moment, ...this.lanes.map((lane) => lane.times[0]));
    const length = Math.max(first + 20, ...this.lanes.map((lane) => lane.times[lane.times.length - 1])) - first;
    [this.plot.start, this.plot.length] = [first - length * 0.02, length * 1.04];
    this.draw();
  }

  /**
   * Shows the edges that lead up to a time, or the span of a finding. Stepping keeps the zoom.
   * @param {number} time
   * @param {Finding | null} finding
   */
  focus(time, finding) {
    const { plot, edges } = this;
    const span = finding ? Math.max(finding.end - finding.start, finding.required ?? 0) : 0;
    if (finding && span > 0) {
      [plot.start, plot.length] = [finding.start - span * 1.5, span * 4];
    } else if (finding || this.finding || plot.length === 1) {
      const last = lastAtOrBefore(edges, time);
      const gaps = [0, 1, 2, 3, 4].map((back) => edges[last - back] - edges[last - back - 1]).filter((gap) => gap > 0);
      // The pause before a byte may dwarf the byte, so the longest gap is left out.
      plot.length = 3 * (gaps.sort((a, b) => a - b).slice(0, -1).reduce((sum, gap) => sum + gap, 0) || 1000);
      plot.start = time - plot.length * 0.8;
    } else if (!plot.shows(time)) {
      plot.start = time - plot.length * 0.8;
    }
    [this.moment, this.finding] = [time, finding];
    this.draw();
  }

  /**
   * @param {Finding} finding
   * @param {number} bottom
   */
  drawFinding(finding, bottom) {
    const { plot } = this;
    const { context } = plot;
    plot.use(finding.severity === 'note' ? 'accent' : finding.severity);
    const [from, to, needed] = [finding.start, finding.end, finding.start + (finding.required ?? 0)].map((time) => plot.x(time));
    context.globalAlpha = 0.2;
    context.fillRect(from - 1, Waveform.TOP, to - from + 2, bottom - Waveform.TOP);
    context.globalAlpha = 1;
    context.fillRect(from, bottom + 12, needed - from, 2);
    const limit = finding.required === null ? '' : `: ${formatTime(finding.end - finding.start)}, needs ${formatTime(finding.required)}`;
    const text = finding.rule + limit;
    context.fillText(text, Math.min(from, plot.width - context.measureText(text).width - 4), bottom + 26);
  }

  /**
   * @param {number} bottom
   * @returns {string[]} The ruler's labels.
   */
  drawRuler(bottom) {
    const { plot } = this;
    const ticks = this.timed ? plot.ticks() : [{ time: plot.start, text: 'in order only: the capture has no times' }];
    plot.use('line');
    ticks.forEach(({ time }) => plot.context.fillRect(plot.x(time), 4, 1, bottom - 4));
    plot.use('faint');
    const fitting = ticks.filter(({ time, text }) => plot.x(time) + 4 + plot.context.measureText(text).width < plot.width);
    fitting.forEach(({ time, text }) => plot.context.fillText(text, plot.x(time) + 4, 14));
    return fitting.map(({ text }) => text);
  }

  draw() {
    const { plot, finding } = this;
    const bottom = Waveform.TOP + this.lanes.length * Plot.ROW;
    plot.clear();
    const told = [`Time: ${this.drawRuler(bottom).join(', ')}`];
    this.lanes.forEach((lane, row) => {
      const top = Waveform.TOP + row * Plot.ROW;
      told.push(`${lane.name}: ${lane.draw(plot, top).join(', ')}`);
      plot.use('faint');
      plot.context.fillText(lane.name, 8, top + 14);
    });
    if (finding) this.drawFinding(finding, bottom);
    plot.use('accent');
    if (plot.shows(this.moment)) plot.context.fillRect(plot.x(this.moment), Waveform.TOP, 1, bottom - Waveform.TOP);
    if (this.timed) this.cursors.draw(Waveform.TOP, bottom);
    plot.canvas.setAttribute('aria-label', finding ? `Waveform, marked for ${finding.rule}` : 'Waveform');
    plot.canvas.setAttribute('aria-description', told.join('\n'));
  }
}
