/* global element, lastAtOrBefore */
/* exported StepList */

/** The list of instructions. Only the visible rows are in the DOM, however long the list is. */
class StepList {
  static ROW = 22;

  /**
   * @param {HTMLElement} container
   * @param {Timeline} timeline
   * @param {(step: number) => void} choose
   */
  constructor(container, timeline, choose) {
    this.container = container;
    this.timeline = timeline;
    this.selected = 0;
    this.sheet = container.appendChild(element('div', ''));
    this.sheet.style.height = `${timeline.capture.rowLengths.length * StepList.ROW}px`;
    this.sheet.addEventListener('click', (event) => {
      const chosen = event.target instanceof Element && event.target.closest('[data-step]');
      if (chosen) choose(Number(chosen.getAttribute('data-step')));
    });
    container.addEventListener('scroll', () => this.draw());
    new ResizeObserver(() => this.draw()).observe(container);
  }

  /** @param {number} step */
  select(step) {
    const { container } = this;
    const top = lastAtOrBefore(this.timeline.rowStarts, step) * StepList.ROW;
    if (top < container.scrollTop || top + StepList.ROW > container.scrollTop + container.clientHeight) {
      container.scrollTop = top - container.clientHeight / 2;
    }
    this.selected = step;
    this.draw();
  }

  /**
   * @param {number} index
   * @returns {HTMLElement}
   */
  row(index) {
    const { timeline, selected } = this;
    const [first, last] = [timeline.rowStarts[index], timeline.rowStarts[index + 1] - 1];
    const pieces = timeline.pieces(index).map(({ text, step }) => {
      if (step === null) return text;
      const character = element(step === selected ? 'mark' : 'span', '', text);
      character.dataset.step = String(step);
      return character;
    });
    const row = element('div', 'step', element('time', '', timeline.label(first)), ...pieces);
    row.title = row.textContent ?? '';
    row.dataset.step = String(last);
    row.style.top = `${index * StepList.ROW}px`;
    row.setAttribute('role', 'option');
    row.setAttribute('aria-selected', String(first <= selected && selected <= last));
    return row;
  }

  draw() {
    const { container, timeline } = this;
    const first = Math.floor(container.scrollTop / StepList.ROW);
    const count = Math.min(Math.ceil(container.clientHeight / StepList.ROW) + 1, timeline.capture.rowLengths.length - first);
    this.sheet.replaceChildren(...Array.from({ length: count }, (_, index) => this.row(first + index)));
  }
}
