/* global SignalLane, formatTime, lastAtOrBefore */
/* exported Cursors */

/** Two marks on the waveform, and the time between them. */
class Cursors {
  /** The distance in pixels within which a mark snaps to an edge, or can be picked up. */
  static REACH = 8;

  /**
   * @param {Plot} plot
   * @param {HTMLElement} readout
   */
  constructor(plot, readout) {
    this.plot = plot;
    this.readout = readout;
    /** @type {number[]} */
    this.times = [];
  }

  /**
   * The index of the mark near `x`, or -1.
   * @param {number} x
   * @returns {number}
   */
  at(x) {
    return this.times.findLastIndex((time) => this.plot.shows(time) && Math.abs(this.plot.x(time) - x) <= Cursors.REACH);
  }

  /**
   * Sets A, then B, then starts again.
   * @param {number} x
   * @param {SpanLane | SignalLane | undefined} lane
   */
  add(x, lane) {
    if (this.times.length === 2) this.times = [];
    this.move(this.times.length, x, lane);
  }

  /**
   * Puts a mark on the nearest edge of the line under the pointer, if one is in reach.
   * @param {number} mark
   * @param {number} x
   * @param {SpanLane | SignalLane | undefined} lane
   */
  move(mark, x, lane) {
    const [time, reach] = [this.plot.time(x), Cursors.REACH * this.plot.pixel()];
    let nearest = Infinity;
    if (lane instanceof SignalLane) {
      const last = lastAtOrBefore(lane.times, time + reach);
      for (let edge = Math.max(1, lastAtOrBefore(lane.times, time - reach) + 1); edge <= last; edge++) {
        const isNearer = Math.abs(lane.times[edge] - time) < Math.abs(nearest - time);
        if (isNearer && lane.level(edge) !== lane.level(edge - 1)) nearest = lane.times[edge];
      }
    }
    this.times[mark] = Math.round(nearest < Infinity ? nearest : time);
  }

  /**
   * @param {number} top
   * @param {number} bottom
   */
  draw(top, bottom) {
    const { plot, times } = this;
    plot.use('cursor');
    times.forEach((time, mark) => {
      if (!plot.shows(time)) return;
      plot.context.fillRect(plot.x(time), top, 1, bottom - top + 12);
      plot.context.fillText('AB'[mark], plot.x(time) + 3, bottom + 11);
    });
    const between = Math.abs(times[1] - times[0]);
    const rate = 1e9 / between;
    const [unit, scale] = rate >= 1e6 ? ['MHz', 1e6] : rate >= 1e3 ? ['kHz', 1e3] : ['Hz', 1];
    const frequency = between > 0 ? ` (${Number((rate / scale).toPrecision(4))} ${unit})` : '';
    this.readout.textContent = ['Click two edges to measure', 'Now click a second edge', `A to B: ${formatTime(between)}${frequency}`][times.length];
  }
}
