import assert from 'node:assert/strict';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { chain, folder, http, key, mesh, open, openReport } from './harness.js';

const village = 'examples/village.json';

async function solve(page, problem) {
  await page.selectOption('#problem', problem);
  await page.click('#solve');
  await page.locator('main h1', { hasText: `Mesh ${problem}:` }).or(page.locator('#error:not(:empty)')).waitFor();
  return page.textContent('#error');
}

test('the page shows progress, then a plan that can be downloaded and is valid', async () => {
  const { page, faults } = await open(http);
  const status = await page.locator('#status').evaluateHandle(element => {
    const seen = [];
    new globalThis.MutationObserver(changes => seen.push(...changes.map(change => change.addedNodes[0]?.data)))
      .observe(element, { childList: true });
    return seen;
  });
  await page.setInputFiles('#file', village);
  await page.fill('#key', key);
  assert.equal(await solve(page, 'plan'), '');
  assert.match((await status.jsonValue()).join('\n'), /^[\d.]+ s: /m);
  assert.equal(await page.locator('.flows tbody tr').count(), 11);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  await mesh('verify', village, await download.path());
  assert.deepEqual(faults, []);
});

test('the page takes the options of an import', async () => {
  const { page, faults } = await open(http);
  const attach = async (id, name, text) => {
    await writeFile(join(folder, name), text);
    await page.setInputFiles(id, join(folder, name));
  };
  await page.fill('#key', key);
  await attach('#file', 'links.txt', 'a b 50\nb c 50');
  await page.click('summary');
  await attach('#flows', 'flows.csv', 'id,to\nvoice,b');
  for (const [id, value] of [['gateway', 'a'], ['radioMbps', '34'], ['linkMetric', 'percent']]) {
    await page.fill(`#${id}`, value);
  }
  assert.equal(await solve(page, 'rates'), '');
  assert.match(await page.innerText('main'), /voice[^\t]*\t17\t/);
  assert.deepEqual(faults, []);
});

test('the page shows the other four problems', async () => {
  const { page, faults } = await open(http);
  const scenario = {
    ...chain(3, index => ({ position: { x: 100 * index } })),
    flows: [{ id: 'across', sources: ['n0'], destinations: ['n2'] }],
    radio: { txPowerWatts: 0.1, noiseWatts: 1e-11, pathLossExponent: 4, sinrThreshold: 0.5 },
  };
  const buffer = Buffer.from(JSON.stringify(scenario));
  await page.setInputFiles('#file', { name: 'chain.json', mimeType: 'application/json', buffer });
  await page.fill('#key', key);
  const [airtime, access] = ['Airtime', 'Access probabilities'];
  const titles = { rates: airtime, routes: airtime, aloha: access, multipath: access };
  for (const [problem, title] of Object.entries(titles)) {
    assert.equal(await solve(page, problem), '');
    assert.equal(await page.textContent('.timeline h2'), title);
    await page.click('.flows td button');
    assert.match(await page.textContent('.details li'), /n0 → n1 → n2$/);
  }
  assert.deepEqual(faults, []);
});

test('a plan under the SINR model shows its margins and rates', async () => {
  // 20 dBm, less 100 dB over 100 m, is 14.55 dB above the noise: enough for 20 Mbit/s, with 3.55 dB to spare.
  const { page, faults } = await openReport({
    nodes: chain(2, index => ({ position: { x: 100 * index } })).nodes,
    radio: {
      txPowerDbm: 20, noiseDbm: -94.55, pathLossExponent: 5,
      rates: [{ sinrDb: 11, mbps: 20 }, { sinrDb: 18, mbps: 40 }],
    },
    interference: { model: 'INTERFERENCE_MODEL_SINR' },
  });
  assert.match(await page.innerText('header'), /worst margin\s+3\.5 dB/i);
  assert.match(await page.innerText('.margins tbody'), /n0 → n1\s+3\.5 dB\s+20/);
  assert.equal(await page.textContent('.timeline .bar title'), 'n0 → n1 at 20 Mbit/s');
  await page.click('.margins td button');
  assert.match(await page.innerText('.details'), /Sends at 20 Mbit\/s for 100% of the frame/);
  assert.deepEqual(faults, []);
});

test('a dropped file is solved, and an infeasible plan names what is in the way', async () => {
  const { page, faults } = await open(http);
  const flows = [{ id: 'greedy', sources: ['n0'], destinations: ['n1'], minRateMbps: 20 }];
  const dataTransfer = await page.evaluateHandle(text => {
    const transfer = new globalThis.DataTransfer();
    transfer.items.add(new File([text], 'pair.json'));
    return transfer;
  }, JSON.stringify({ ...chain(2, () => ({})), flows }));
  await page.fill('#key', key);
  await page.dispatchEvent('body', 'drop', { dataTransfer });
  assert.match(await page.textContent('main .error'), /greedy cannot all be met.* 50(\.01)?% /);
  assert.equal(await page.textContent('.bottlenecks td button'), 'n0 → n1');
  assert.deepEqual(faults, []);
});

test('only the page itself is served without a key, and it says when a key or a file is bad', async () => {
  const { page } = await open(http);
  assert.equal((await fetch(new URL('page/outline', http), { method: 'POST', body: '{}' })).status, 401);
  assert.match((await fetch(http)).headers.get('content-security-policy'), /^default-src 'none'/);
  await page.setInputFiles('#file', { name: 'cut.json', mimeType: 'text/plain', buffer: Buffer.from('{"nodes": [') });
  assert.match(await solve(page, 'plan'), /API key/);
  await page.fill('#key', key);
  assert.match(await solve(page, 'plan'), /line 1/i);
});

test('a plan for 802.11 stands beside no plan, and a hidden sender shows its links', async () => {
  const links = [['a', 'b'], ['c', 'b']].map(([source, target]) => ({ source, target, capacityMbps: 10 }));
  const flows = links.map(({ source }) => ({ id: source, sources: [source], destinations: ['b'] }));
  const { page, faults, answer: plan } =
    await openReport({ nodes: ['a', 'b', 'c'].map(id => ({ id })), links, flows }, 'wifi');
  const shown = await page.innerText('.comparison');
  for (const [row, field] of [['With this plan', 'predictedMbps'], ['With no plan', 'unplannedMbps']]) {
    const [slower, faster] = plan.flows.map(flow => flow[field]).sort((one, other) => one - other);
    const figures = [slower + faster, (slower + faster) / 2, slower].map(rate => Number(rate.toPrecision(3)));
    assert.ok(shown.includes([row, ...figures].join('\t')), shown);
  }
  await page.click('.groups td button:has-text("c spoils a → b")');
  assert.equal(await page.innerText('.details td button'), 'c → b');
  assert.deepEqual(faults, []);
});

test('bottlenecks are ranked by what more capacity gains, and a congested group lists its links', async () => {
  const { page, faults, answer: plan } = await openReport(JSON.parse(await readFile(village, 'utf8')));
  const best = plan.links.toSorted((one, other) => (other.elasticity ?? 0) - (one.elasticity ?? 0))[0];
  assert.equal(await page.getAttribute('.bottlenecks td button', 'title'), best.id);
  await page.click('.groups td button');
  const shown = await page.locator('.details td button').evaluateAll(all => all.map(button => button.title));
  assert.deepEqual(shown.sort(), plan.congestedGroups[0].links.sort());
  assert.deepEqual(faults, []);
});

for (const twoWay of [false, true]) {
  test(`a link's conflicts are those that the service lists, ${twoWay ? 'two' : 'one'}-way`, async () => {
    const scenario = JSON.parse(await readFile(village, 'utf8'));
    const { page, faults, input } = await openReport({ ...scenario, interference: { twoWay } });
    const { conflicts } = JSON.parse(await mesh('conflicts', input, '--json'));
    const links = page.locator('.bottlenecks td button');
    assert.ok(await links.count() > 0);
    for (const link of await links.all()) {
      const id = await link.getAttribute('title');
      await link.click();
      const shown = await page.locator('.details td button').evaluateAll(all => all.map(button => button.title));
      const listed = conflicts.flatMap(({ first, second }) => first === id ? [second] : second === id ? [first] : []);
      assert.deepEqual(shown.sort(), listed.sort());
    }
    assert.deepEqual(faults, []);
  });
}

test('names stay text, and a stray position does not shrink the map', async () => {
  const name = '</script><!--<script>alert(1)</script>';
  const { page, faults } = await openReport(
    chain(6, index => ({ ...index === 1 && { name }, position: { x: index === 5 ? 1e7 : 100 * index } })));
  await page.locator('.flows td button', { hasText: name }).click();
  assert.equal(await page.textContent('.details h2'), `to ${name}`);
  assert.match(await page.textContent('.map .note'), /1 far from the rest/);
  // Five nodes fill the map's width, so a third of the way along lies the second link.
  const { width, height } = await page.locator('canvas').boundingBox();
  await page.click('.clear');
  for (let y = height / 4; y < height && !await page.locator('.details h2').count(); y += 12) {
    await page.click('canvas', { position: { x: width / 3, y } });
  }
  assert.equal(await page.textContent('.details h2'), `${name} → n2`);
  await page.getByLabel('Ignore positions').check();
  assert.match(await page.textContent('.map .note'), /^Laid out by links\./);
  assert.deepEqual(faults, []);
});
