/* exported joinModel, conflictsOf, isSummed */

/** Whether the plan adds up the interference of all senders, and so takes no reach from its model. */
const isSummed = (network, plan) => network.summed && plan.problem === 'PROBLEM_PLAN';

/** Joins a network's outline, a plan and reach sets into nodes, links and flows that refer to each other. */
function joinModel({ network, plan, reach }) {
  const byId = items => d3.index(items, item => item.id);
  const [linkPlans, flowOutlines] = [plan.links, network.flows].map(byId);
  const nodes = network.nodes;
  const links = network.links.map(link => {
    const { loadMbps: load = 0, windows = [], price, elasticity, channel, accessProbability: access, marginDb } =
      linkPlans.get(link.id) ?? {};
    const [source, target] = [nodes[link.source], nodes[link.target]];
    const airtime = windows.length ? d3.sum(windows, ({ start, end }) => end - start) : load / link.capacity || 0;
    return {
      ...link, kind: 'link', name: `${source.name} → ${target.name}`, source, target, load, windows, price, access,
      elasticity, channel, marginDb, airtime, reach: new Set(), measured: new Set(),
    };
  });
  for (const set of reach) {
    const reached = new Set(set.nodes.map(index => nodes[index]));
    set.links.forEach(index => { links[index].reach = reached; });
  }
  const heard = d3.group(isSummed(network, plan) ? network.audiblePairs : [], ([source]) => nodes[source]);
  for (const link of links.filter(link => heard.has(link.source))) {
    link.reach = new Set(heard.get(link.source).map(([, target]) => nodes[target]));
  }
  for (const [first, second] of network.measuredConflicts) {
    links[first].measured.add(links[second]);
    links[second].measured.add(links[first]);
  }
  const linksById = byId(links);
  const named = ids => ids.map(id => linksById.get(id));
  const flows = plan.flows.map(flow => ({
    ...flow, kind: 'flow', name: flowOutlines.get(flow.id).name, node: nodes[flowOutlines.get(flow.id).node],
    paths: flow.paths.map(path => ({ ...path, links: named(path.links) })),
  }));
  const bottlenecks = plan.infeasibility
    ? { title: 'Links in the way', items: named(plan.infeasibility.links) }
    : findBottlenecks(nodes, links);
  const groups = plan.congestedGroups.map(group => {
    const members = d3.sort(named(group.links), link => -link.airtime);
    const more = members.length > 1 ? ` and ${members.length - 1} more` : '';
    return { ...group, kind: 'group', links: members, name: members[0].name + more };
  });
  const hiddenSenders = plan.hiddenSenders.map(({ node, link, elasticity }) => {
    const [sender, victim] = [nodes.find(one => one.id === node), linksById.get(link)];
    const sent = links.filter(one => one.source === sender && one.load > 0 && one.channel === victim.channel);
    return { kind: 'hidden', name: `${sender.name} spoils ${victim.name}`, victim, sent, elasticity };
  });
  const margins = d3.sort(links.filter(link => link.marginDb !== undefined), link => link.marginDb);
  return { plan, nodes, links, flows, bottlenecks, groups, hiddenSenders, margins, twoWay: network.twoWay };
}

/** The links where more capacity gains most, or with the most airtime where the method has no prices. */
function findBottlenecks(nodes, links) {
  const most = nodes.length > 50 ? 10 : 5;
  const top = (items, measure) =>
    d3.sort(items.filter(item => measure(item) > 0), item => -measure(item)).slice(0, most);
  const dearest = top(links, link => link.elasticity > 1e-4 && link.elasticity);
  return dearest.length
    ? { title: 'Bottlenecks', items: dearest }
    : { title: 'Busiest links', items: top(links, link => link.load > 0 && link.airtime) };
}

/** The links that cannot send on one channel together with a link, by the rule in scenario.proto. */
function conflictsOf(model, link) {
  const spoils = (one, other) => one.reach.has(other.target) || (model.twoWay && one.reach.has(other.source));
  const touches = other => [other.source, other.target].some(end => end === link.source || end === link.target);
  const sharesChannel = other => link.channel && other.channel ? link.channel === other.channel
    : link.channels && other.channels ? link.channels.some(channel => other.channels.includes(channel))
    : link.capacity > 0 && other.capacity > 0;
  return model.links.filter(other => other !== link && !link.wired && !other.wired && sharesChannel(other)
    && (touches(other) || spoils(link, other) || spoils(other, link) || link.measured.has(other)));
}
