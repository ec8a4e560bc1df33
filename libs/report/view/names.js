/* global mapColours */
/* exported drawNames */

/**
 * Names the `chosen` nodes, and all others in sight once they are few. No name covers another or a badge, and those
 * of the others cover no node. `at` gives a node's pixels.
 */
function drawNames(pen, at, chosen, inSight, badges) {
  Object.assign(pen, {
    font: '12px system-ui, sans-serif', textAlign: 'center', lineJoin: 'round', lineWidth: 4, strokeStyle: 'white',
    fillStyle: mapColours.ink,
  });
  const few = inSight.length <= 120 ? inSight : [];
  const dots = few.map(at).map(([x, y]) => ({ x, y, half: 4, height: 4 }));
  const taken = badges.map(({ x, y }) => ({ x, y, half: 11, height: 11 }));
  for (const node of new Set([...chosen, ...few])) {
    const [x, y] = at(node);
    const text = node.name.length > 28 ? `${node.name.slice(0, 27)}…` : node.name;
    const half = pen.measureText(text).width / 2 + 3;
    const rise = chosen.has(node) ? 19 : 15;
    const isFree = (spot, others) => !others.some(other =>
      Math.abs(other.x - spot.x) < other.half + half && Math.abs(other.y - spot.y) < other.height + spot.height);
    const spots = [[0, -rise], [0, rise], [half + rise / 2, 0], [-half - rise / 2, 0]]
      .map(([dx, dy]) => ({ x: x + dx, y: y + dy, half, height: 7 })).filter(spot => isFree(spot, taken));
    const spot = spots.find(one => isFree(one, dots)) ?? (chosen.has(node) && spots[0]);
    if (!spot) continue;
    taken.push(spot);
    pen.strokeText(text, spot.x, spot.y + 4);
    pen.fillText(text, spot.x, spot.y + 4);
  }
}
