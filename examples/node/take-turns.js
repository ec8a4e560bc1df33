// The simplest schedule that no interference can spoil: one link sends at a time. Each flow takes its path of fewest
// hops, and gets its minimum rate and an equal part of what the frame has left.

export class Unsupported extends Error {}

const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

export function takeTurns(scenario) {
  const { links, flows } = scenario;
  if (!links.length || !links.every((link) => link.capacityMbps > 0 && !link.channelCapacitiesMbps.length))
    throw new Unsupported("links: take-turns needs them listed, each with one capacityMbps");
  if (!flows.length || flows.some((flow) => flow.path.length))
    throw new Unsupported("flows: take-turns needs them listed, with no pinned path");

  const routed = flows.map((flow) => ({ flow, path: fewestHops(links, flow), least: flow.minRateMbps ?? 0 }));
  const airtime = ({ path }) => sum(path, (link) => 1 / link.capacityMbps);
  const spare = (1 - sum(routed, (route) => route.least * airtime(route))) / sum(routed, airtime);
  if (spare <= 0) throw new Unsupported("flows: take-turns cannot meet these minimum rates; another method may");

  const loads = new Map();
  const flowPlans = routed.map(({ flow, path, least }) => {
    const rateMbps = Math.min(least + spare, flow.maxRateMbps ?? Infinity);
    for (const link of path) loads.set(link, (loads.get(link) ?? 0) + rateMbps);
    return { id: flow.id, rateMbps, paths: [{ links: path.map(idOf), rateMbps }] };
  });

  let clock = 0;
  const linkPlans = [...loads].map(([link, loadMbps]) => {
    const start = clock;
    clock = Math.min(1, start + loadMbps / link.capacityMbps);
    const windows = link.wired ? [] : [{ start, end: clock, channel: link.channel || 1 }];
    return { id: idOf(link), loadMbps, windows };
  });
  return { flows: flowPlans, links: linkPlans };
}

const idOf = (link) => link.id || `${link.source}>${link.target}`;

// Breadth first: a Map is iterated in the order of insertion, so it is its own queue.
function fewestHops(links, flow) {
  const paths = new Map(flow.sources.map((source) => [source, []]));
  for (const [node, path] of paths) {
    if (flow.destinations.includes(node)) return path;
    for (const link of links) {
      if (link.source === node && !paths.has(link.target)) paths.set(link.target, [...path, link]);
    }
  }
  throw new Unsupported(`flows: take-turns finds no route for ${JSON.stringify(flow.id)}`);
}
