// Opens the pages that the binary named by HD44780 renders, in the system's Chromium.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

/** @typedef {import('playwright-core').Page} Page */

const folder = mkdtempSync(join(tmpdir(), 'hd44780-page-'));
const browser = await chromium.launch({ executablePath: '/usr/bin/chromium', chromiumSandbox: process.getuid() !== 0 });
/** @type {string[]} */
const complaints = [];
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
  assert.deepEqual(complaints, []);
});

/** @param {...string} words */
const hd44780 = (...words) => execFileSync(process.env.HD44780, words, { stdio: 'pipe' });

/**
 * @param {string} capture
 * @returns {Promise<Page>}
 */
async function open(capture) {
  const file = join(folder, 'page.html');
  hd44780('render', capture, '--geometry', '16x2', '-o', file);
  const page = await browser.newPage({ offline: true });
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('request', (request) => request.url().startsWith('file:') || complaints.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  return page;
}

/**
 * Records a script on the simulator.
 * @param {string} name
 * @param {string} script
 * @returns {string}
 */
function record(name, script) {
  const [source, capture] = [join(folder, 'script.lcd'), join(folder, name)];
  writeFileSync(source, `startup\ndisplay on\n${script}\n`);
  hd44780('play', source, '--device', 'sim', '--bus', 'parallel8', '--geometry', '16x2', '--record', capture);
  return capture;
}

/**
 * @param {Page} page
 * @returns {Promise<string[]>}
 */
const rows = async (page) => (await page.getAttribute('#glass', 'aria-label')).split('\n').map((row) => row.trimEnd());

/**
 * The dots of the first cell, read from the canvas.
 * @param {Page} page
 * @returns {Promise<string[]>}
 */
const firstCell = (page) =>
  page.evaluate(() => {
    const context = document.querySelector('#glass').getContext('2d');
    const dot = (x, y) => (context.getImageData(38 + 6 * x, 38 + 6 * y, 1, 1).data[1] < 100 ? '#' : '.');
    return Array.from({ length: 7 }, (_, y) => [0, 1, 2, 3, 4].map((x) => dot(x, y)).join(''));
  });

test('the keys step through the glass', async () => {
  const page = await open(record('steps.vcd', 'write "Hi!"'));
  assert.deepEqual(await rows(page), ['Hi!', '']);
  assert.deepEqual(await firstCell(page), ['#...#', '#...#', '#...#', '#####', '#...#', '#...#', '#...#']);
  await page.keyboard.press('ArrowLeft');
  assert.deepEqual(await rows(page), ['Hi', '']);
  await page.click('#back');
  await page.click('#back');
  assert.deepEqual(await firstCell(page), Array(7).fill('.....'));
  await page.keyboard.press('End');
  assert.deepEqual(await rows(page), ['Hi!', '']);
});

test('a finding shows its moment and marks the waveform', async () => {
  const page = await open('traces/faults/clear-300us_16x2.vcd');
  assert.notDeepEqual(await rows(page), ['', '']);
  await page.click('#findings button:has-text("error[busy]")');
  assert.equal(await page.getAttribute('#waveform', 'aria-label'), 'Waveform, marked for busy');
  // The byte that came too soon is the first after Clear.
  assert.ok((await rows(page)).join('').length <= 1);
});

test('the cause leads, with its effects folded and both screens', async () => {
  const page = await open('traces/faults/reversed-ribbon_16x2.vcd');
  assert.match(await page.textContent('#findings button:visible'), /crossed-lines/);
  assert.equal(await page.locator('#findings button:visible').count(), 1);
  await page.click('#findings summary');
  assert.ok((await page.locator('#findings button:visible').count()) > 1);
  assert.deepEqual(await page.locator('#screens figcaption').allTextContents(), ['The glass showed', 'The firmware meant']);
  assert.equal(await page.locator('#screens canvas').last().getAttribute('aria-label'), 'Water level low \nRefill the tank ');
});

test('markup in the text and in names stays text', async () => {
  const capture = record('<img src=x>.vcd', 'write "</script><b>"');
  writeFileSync(capture, readFileSync(capture, 'utf8').replace(' RS ', ' <b>RS '));
  const page = await open(capture);
  assert.deepEqual(await rows(page), ['</script><b>', '']);
  assert.equal(await page.textContent('#title'), '<img src=x>.vcd');
  assert.equal(await page.locator('img, header b, #list b').count(), 0);
  assert.equal(await page.locator('script').count(), 2);
});

test('search finds one word among 100,000 instructions, of which few are in the document', async () => {
  const filler = 'repeat 10000 {\ngoto 0x40\nwrite "1234"\n}';
  const page = await open(record('long.vcd', `${filler}\ngoto 0x00\nwrite "needle"\n${filler}`));
  assert.match(await page.textContent('#position'), /^1000\d\d\/1000\d\d/);
  await page.keyboard.press('/');
  await page.keyboard.type('needle');
  await page.keyboard.press('Enter');
  assert.equal(await page.textContent('#found'), '1 of 1');
  assert.match(await page.textContent('#position'), /^500\d\d\//);
  assert.ok((await page.locator('#list .step').count()) < 100);
});
