/* global count */
/* exported layOut */

/** Gives every node an x and a y, with y growing downwards, and returns a sentence on how. */
function layOut(nodes, links, byPosition) {
  nodes.forEach(node => Object.assign(node, { x: NaN, y: NaN, vx: 0, vy: 0, guessed: false }));
  const points = byPosition ? knownPoints(nodes) : new Map();
  const strays = findStrays(points);
  strays.forEach(node => points.delete(node));
  if (points.size < nodes.length / 2 || distinct(points).length < 2) {
    layOutByForce(nodes, links);
    return byPosition ? 'Laid out by links: too few nodes have a position.' : 'Laid out by links.';
  }
  points.forEach(([x, y], node) => Object.assign(node, { x, y }));
  const unplaced = nodes.filter(node => !points.has(node));
  placeBesideNeighbours(unplaced, [...points.keys()], links);
  return unplaced.length === 0 ? 'Drawn by position.'
    : `Drawn by position, except ${count(unplaced.length, 'hollow node')} (${strays.length} far from the rest, `
      + `${unplaced.length - strays.length} without a position).`;
}

function knownPoints(nodes) {
  const located = nodes.filter(node => node.location);
  if (located.length === 0) {
    return new Map(nodes.filter(node => node.position).map(node => [node, [node.position[0], -node.position[1]]]));
  }
  // A longitude that occurs, since the mean of two on either side of the date line is half a world away.
  const middle = axis => d3.sort(located, node => node.location[axis])[located.length >> 1].location[axis];
  const project = d3.geoAzimuthalEquidistant().rotate([-middle(0), -middle(1)]);
  return new Map(located.map(node => [node, project(node.location)]));
}

function distinct(points) {
  return [...new Map([...points.values()].map(point => [String(point), point])).values()];
}

/** Nodes more than four times as far from the middle as four in five places are. */
function findStrays(points) {
  const places = distinct(points);
  const [x, y] = [0, 1].map(axis => d3.median(places, place => place[axis]));
  const distance = place => Math.hypot(place[0] - x, place[1] - y);
  const limit = 4 * d3.sort(places.map(distance))[Math.floor(0.8 * (places.length - 1))];
  return [...points.keys()].filter(node => distance(points.get(node)) > limit);
}

function placeBesideNeighbours(unplaced, placed, links) {
  const [[left, right], [top, bottom]] = ['x', 'y'].map(axis => d3.extent(placed, node => node[axis]));
  const size = Math.max(right - left, bottom - top);
  const step = 0.5 * size / Math.sqrt(placed.length);
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const ends = links.flatMap(link => [[link.source, link.target], [link.target, link.source]]);
  const neighbours = d3.group(ends, ([from]) => from);
  const waiting = new Set(unplaced);
  const queue = [...placed];
  unplaced.forEach(node => { node.guessed = true; });
  for (const node of queue) {
    for (const [, next] of neighbours.get(node) ?? []) {
      if (!waiting.delete(next)) continue;
      const angle = goldenAngle * queue.push(next);
      Object.assign(next, { x: node.x + step * Math.cos(angle), y: node.y + step * Math.sin(angle) });
    }
  }
  // What no link ties to a known place goes in rows below.
  const columns = Math.ceil(size / step);
  [...waiting].forEach((node, index) => Object.assign(
    node, { x: left + step * (index % columns), y: bottom + step * (2 + Math.floor(index / columns)) }));
}

function layOutByForce(nodes, links) {
  const ticks = Math.max(20, Math.min(300, Math.round(200_000 / nodes.length)));
  d3.forceSimulation(nodes).stop()
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .force('links', d3.forceLink(links.map(({ source, target }) => ({ source, target }))))
    .force('apart', d3.forceManyBody().strength(-60))
    .force('x', d3.forceX().strength(0.02))
    .force('y', d3.forceY().strength(0.03))
    .tick(ticks);
}
