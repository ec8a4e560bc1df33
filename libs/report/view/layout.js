/* global count */
/* exported layOut, goldenAngle */

const goldenAngle = Math.PI * (3 - Math.sqrt(5));
const earthRadiusMeters = 6_371_000;

/**
 * Gives every node an x and a y, with y growing downwards. Returns a sentence on how, and whether they are metres.
 * `framed` are the nodes that the map is about.
 */
function layOut(nodes, links, framed, byPosition) {
  nodes.forEach(node => Object.assign(node, { x: NaN, y: NaN, vx: 0, vy: 0, guessed: false }));
  const points = byPosition ? knownPoints(nodes) : new Map();
  const strays = findStrays(points);
  strays.forEach(node => points.delete(node));
  if (points.size < nodes.length / 2 || distinct(points).length < 2) {
    layOutByForce(nodes, links);
    const how = byPosition ? 'Laid out by links: too few nodes have a position.' : 'Laid out by links.';
    return { how, inMeters: false };
  }
  points.forEach(([x, y], node) => Object.assign(node, { x, y }));
  const unplaced = nodes.filter(node => !points.has(node));
  placeBesideNeighbours(unplaced, [...points.keys()], links, new Set(framed));
  const how = unplaced.length === 0 ? 'Drawn by position.'
    : `Drawn by position, except ${count(unplaced.length, 'hollow node')} (${strays.length} far from the rest, `
      + `${unplaced.length - strays.length} without a position).`;
  return { how, inMeters: true };
}

function knownPoints(nodes) {
  const located = nodes.filter(node => node.location);
  if (located.length === 0) {
    return new Map(nodes.filter(node => node.position).map(node => [node, [node.position[0], -node.position[1]]]));
  }
  // A longitude that occurs, since the mean of two on either side of the date line is half a world away.
  const middle = axis => d3.sort(located, node => node.location[axis])[located.length >> 1].location[axis];
  const project = d3.geoAzimuthalEquidistant().rotate([-middle(0), -middle(1)]).scale(earthRadiusMeters);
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

/** A node without a place takes that of a neighbour, from which the frame moves it aside. */
function placeBesideNeighbours(unplaced, placed, links, framed) {
  const ends = links.flatMap(link => [[link.source, link.target], [link.target, link.source]]);
  const neighbours = d3.group(ends, ([from]) => from);
  const waiting = new Set(d3.sort(unplaced, node => !framed.has(node)));
  const shareWithNeighbours = queue => {
    for (const node of queue) {
      for (const [, next] of neighbours.get(node) ?? []) {
        if (waiting.delete(next)) queue.push(Object.assign(next, { x: node.x, y: node.y }));
      }
    }
  };
  unplaced.forEach(node => { node.guessed = true; });
  shareWithNeighbours([...placed]);
  // What no link ties to a known place goes in rows below the frame's places.
  const inFrame = placed.filter(node => framed.has(node));
  const above = inFrame.some(node => node.x !== inFrame[0].x || node.y !== inFrame[0].y) ? inFrame : placed;
  const [[left, right], [top, bottom]] = ['x', 'y'].map(axis => d3.extent(above, node => node[axis]));
  const columns = Math.max(10, Math.ceil(Math.sqrt(4 * waiting.size)));
  const step = Math.max(right - left, bottom - top) / columns;
  for (let index = 0; waiting.size > 0; index++) {
    const [node] = waiting;
    waiting.delete(node);
    Object.assign(node, { x: left + step * (index % columns), y: bottom + step * (1 + Math.floor(index / columns)) });
    shareWithNeighbours([node]);
  }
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
