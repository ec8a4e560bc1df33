import assert from 'node:assert/strict';
import { test } from 'node:test';
import { distance, drawingOf } from './drawing.js';
import { chain, openReport } from './harness.js';

/** On a sphere of 6,371 km, and east to west at 60° north, where a degree is half as long as at the equator. */
const metersPerDegree = 6_371_000 * Math.PI / 180;
const place = (east, north) =>
  ({ location: { longitude: 10 + east / (metersPerDegree / 2), latitude: 60 + north / metersPerDegree } });

// Traffic runs 1,000 m east from n0 to n2. On the way, n3 to n8 share a roof, and n9 stands 2 m from it. Five nodes
// without links lie 6 km and more to the north: too many to be strays.
const town = chain(10, index => index < 3 ? place(500 * index, 0) : place(index === 9 ? 752 : 750, 200));
town.flows = [{ id: 'all', sources: ['n0'], destinations: ['n9'] }];
town.nodes.push(...[0, 1, 2, 3, 4].map(index => ({ id: `idle${index}`, ...place(0, 6000 + 500 * index) })));

let opened;
async function openTown() {
  const { page, faults } = await (opened ??= openReport(town, 'rates'));
  await page.reload();
  return { page, faults, box: await page.locator('canvas').boundingBox() };
}

const inside = ({ width, height }) => ({ x, y }) => x > 0 && x < width && y > 0 && y < height;

test('the nodes that carry traffic fill the map, and a switch shows the idle ones too', async () => {
  const { page, faults, box } = await openTown();
  const { dots } = await drawingOf(page);
  assert.deepEqual(dots.map(inside(box)), town.nodes.map(node => !node.id.startsWith('idle')));
  assert.ok(distance(dots[0], dots[2]) > 0.8 * box.width);
  assert.match(await page.textContent('.map .note'), /Outside the frame: 5 idle nodes/);
  await page.getByLabel('Show all nodes').check();
  assert.ok((await drawingOf(page)).dots.every(inside(box)));
  assert.deepEqual(faults, []);
});

test('nodes that share a place, or nearly, are drawn apart and around it', async () => {
  const { page, faults } = await openTown();
  const { dots } = await drawingOf(page);
  const pixelsPerMeter = distance(dots[0], dots[2]) / 1000;
  const roof = { x: dots[0].x + 750 * pixelsPerMeter, y: dots[0].y - 200 * pixelsPerMeter };
  const crowd = dots.slice(3, 10);
  for (const dot of crowd) {
    // A dot is 10 pixels wide.
    assert.ok(crowd.every(other => other === dot || distance(dot, other) > 15));
    assert.ok(distance(dot, roof) < 50);
  }
  assert.deepEqual(faults, []);
});

test('the scale is true at any zoom, and gone when nodes are laid out by links', async () => {
  const { page, faults, box } = await openTown();
  const measure = async () => {
    const { dots } = await drawingOf(page);
    const [length, unit] = (await page.textContent('.scale')).split(' ');
    const meters = length * { m: 1, km: 1000 }[unit];
    const { width } = await page.locator('.scale').boundingBox();
    assert.ok(Math.abs(meters * distance(dots[0], dots[2]) / width - 1000) < 10, `${meters} m in ${width} pixels`);
    return meters;
  };
  const whole = await measure();
  await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
  await page.mouse.wheel(0, -1200);
  await page.locator('.scale', { hasNotText: `${whole} m` }).waitFor();
  assert.ok(await measure() < whole);
  await page.getByLabel('Ignore positions').check();
  assert.ok(await page.locator('.scale').isHidden());
  assert.deepEqual(faults, []);
});
