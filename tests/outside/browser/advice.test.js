import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { suite, test } from 'node:test';
import { distance, drawingOf, middle } from './drawing.js';
import { folder, openAdvice } from './harness.js';

/** Nodes by id and position, the first a gateway, and links of 10 Mbit/s both ways. */
function network(places, pairs, wired) {
  return {
    nodes: Object.entries(places).map(([id, [x, y]], index) => ({ id, gateway: index === 0, position: { x, y } })),
    links: pairs.flatMap(([one, other]) => [[one, other], [other, one]])
      .map(([source, target]) => ({ source, target, capacityMbps: 10, wired })),
  };
}

// The wire from g to a is shared by a and b, at 5 Mbit/s each, and c has its own.
const wires = network({ g: [0, 0], a: [100, 0], b: [200, 50], c: [0, 100] }, ['ga', 'ab', 'gc'], true);
const exact = ['--gap', '1e-5'];

async function rowsOf(page, card) {
  const rows = await page.locator(`.${card} tbody tr`).allInnerTexts();
  return rows.map(row => row.split('\t'));
}

function assertNear(text, expected) {
  assert.ok(Math.abs(parseFloat(text) - expected) <= 0.01 * Math.abs(expected), `${text} is not ${expected}`);
}

const isBlue = ({ colour }) => parseInt(colour.slice(5), 16) > parseInt(colour.slice(1, 3), 16) + 50;

suite('advice', { concurrency: true }, () => {
  test('gateways are ranked and marked, and choosing one shows rates before and after', async () => {
    const { page, faults } = await openAdvice(wires, 'gateway', '--uplink-mbps', '30', '--add', '2', ...exact);
    // An uplink at a gives a 30 and b its wire's 10; at b, each gets 20. At c, only c gains: from 10 to 40.
    const [first, ...others] = await rowsOf(page, 'findings');
    assert.equal(first[0], '1. Uplink of 30 Mbit/s at b');
    assertNear(first[1], 100 * (Math.cbrt(4 * 4) - 1));
    assert.deepEqual(first.slice(3), ['20 → 50', '5 → 20', '5 → 10']);
    assert.deepEqual(others.slice(0, 2).map(([name]) => name.at(-1)), ['a', 'c']);
    assert.match(await page.textContent('.findings .verdict'), /^The first is proven best,.* Not tried: none/);
    const steps = await rowsOf(page, 'steps');
    assert.deepEqual(steps.map(([name]) => name), ['S1. Uplink of 30 Mbit/s at b', 'S2. Uplink of 30 Mbit/s at c']);
    assertNear(steps[1][1], 100 * (Math.cbrt(4) - 1));

    const { dots, texts } = await drawingOf(page);
    assert.deepEqual(dots.map(isBlue), [false, true, true, false]);
    const mark = texts.find(({ text }) => text === '3');
    assert.ok(distance(mark, dots[3]) < 40);
    await page.click('canvas', { position: { x: mark.x, y: mark.y - 4 } });
    assert.deepEqual((await drawingOf(page)).dots.map(isBlue), [false, false, false, true]);
    assert.deepEqual((await rowsOf(page, 'flows'))[0].slice(0, 3), ['to c', '10', '40']);
    assert.ok((await page.locator('.rates .change title').allTextContents()).includes('to c: 10 → 40 Mbit/s'));
    assert.deepEqual(faults, []);
  });

  test('a failure crosses out the flows that it cuts, and the remedy is a dashed line', async () => {
    // The only new link within reach that goes round the link from g to a is from c to b.
    const scenario = network({ g: [0, 0], a: [150, 0], b: [150, 100], c: [50, 130] }, ['ga', 'ab', 'gc'], false);
    const { page, faults } = await openAdvice(scenario, 'failure', '--reach-meters', '110', ...exact);
    await page.click('.finding .clear');
    const [, a, b, c] = (await drawingOf(page)).dots;
    const [first] = await rowsOf(page, 'findings');
    assert.deepEqual(first.slice(0, 3), ['1. Node g fails', '3', 'n/a']);

    await page.click('.findings td button:has-text("Link g ↔ a fails")');
    const { crosses, lines, texts } = await drawingOf(page);
    assert.deepEqual(crosses.map(cross => [a, b, c].findIndex(dot => distance(dot, cross) < 1)), [0, 1]);
    assert.deepEqual((await rowsOf(page, 'flows')).map(row => row.at(-1) === 'cut'), [true, true, false]);
    const dashed = lines.filter(line => line.dashed);
    assert.equal(dashed.length, 1);
    assert.ok([b, c].every(dot => dashed[0].points.some(end => distance(end, dot) < 1)));
    assert.ok(texts.some(mark => mark.text === 'R' && distance(mark, middle(b, c)) < 40));
    assert.match(await page.textContent('.remedy .verdict'), /over 104 m saves 2 flows/);

    await page.click('.remedy td button');
    assert.deepEqual((await drawingOf(page)).crosses, []);
    assert.deepEqual(faults, []);
  });

  test("a user's candidates stay text, may add nodes, and past the first 25 have no rates by flow", async () => {
    const id = '</script><img src=x onerror=alert(1)>';
    const wire = (source, target) => ({ addLink: { source, target, capacityMbps: 10, wired: true } });
    const candidates = [
      { id, changes: [{ batch: { changes: [{ addNode: { id: 'mast' } }, wire('g', 'mast'), wire('mast', 'b')] } }] },
      ...Array.from({ length: 25 }, (_, index) =>
        ({ id: `plus ${index + 1}`, changes: [{ setCapacity: { link: 'g>c', capacityMbps: 11 + index } }] })),
    ];
    const file = join(folder, 'candidates.json');
    await writeFile(file, JSON.stringify({ candidates }));
    const { page, faults } = await openAdvice(wires, 'upgrade', '--candidates', file, '--top', '26', ...exact);
    assert.equal(await page.textContent('.finding h2'), `1. ${id}`);
    assert.match(await page.textContent('.finding'), /Not on the map: 1 new node/);
    await page.click('.findings td button:text-is("26. plus 1")');
    assert.match(await page.textContent('.finding'), /\+3\.2%.*Only the first 25/); // The cube root of 1.1.
    const { dots, texts } = await drawingOf(page);
    assert.ok(distance(texts.find(({ text }) => text === '26'), middle(dots[0], dots[3])) < 40);
    assert.deepEqual(faults, []);
  });

  test('advice on an infeasible network says what is in the way', async () => {
    const flows = [{ id: 'greedy', sources: ['g'], destinations: ['c'], minRateMbps: 20 }];
    const { page, faults } = await openAdvice({ ...wires, flows }, 'gateway');
    assert.match(await page.textContent('header'), /greedy cannot all be met.*nothing was tried/);
    assert.equal(await page.textContent('.bottlenecks td button'), 'g → c');
    assert.equal((await drawingOf(page)).dots.length, 4);
    assert.deepEqual(faults, []);
  });
});
