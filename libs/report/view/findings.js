/* global count, figure */
/* exported joinFindings, outcomeOf */

/** All findings of an advice, wherever they stand in it, each with a mark, a name in words and its sites on the map. */
function joinFindings(advice, model) {
  const [nodes, links] = [model.nodes, model.links].map(items => d3.index(items, item => item.id));
  const join = (finding, mark) => {
    const sites = sitesOf(finding, nodes, links);
    const words = describe(finding, nodes, links);
    return { ...finding, id: finding.candidate.id, mark, words, name: `${mark}. ${words}`, sites, earlier: [] };
  };
  const findings = advice.findings.map((finding, index) => join(finding, `${index + 1}`));
  const steps = (advice.bestSet?.steps ?? []).map((step, index) => join(step, `S${index + 1}`));
  steps.forEach((step, index) => { step.earlier = steps.slice(0, index); });
  const losses = advice.greatestLoss ? [join(advice.greatestLoss, 'L')] : [];
  return { findings, steps, losses, remedies: advice.remedy ? [joinRemedy(advice.remedy)] : [] };

  function joinRemedy({ source, target, failure }) {
    const finding = join(failure, 'R');
    const ends = [source, target].map(id => nodes.get(id));
    return {
      ...finding, name: `R. ${finding.words}, with a new link ${ends[0].name} ↔ ${ends[1].name}`,
      sites: [{ ends, isNew: true }, ...finding.sites.filter(site => !site.isNew)],
    };
  }
}

const changesOf = candidate => candidate.changes.flatMap(change => change.batch?.changes ?? [change]);

/** What a candidate touches, as { ends, isNew }: one end for a node, two for a link. Both ways make one site. */
function sitesOf({ node, link, candidate }, nodes, links) {
  const changes = changesOf(candidate);
  const added = changes.filter(change => change.addLink).map(({ addLink: { source, target } }) =>
    ({ ends: [source, target].map(id => nodes.get(id)).filter(Boolean), isNew: true }));
  const linkIds = changes.map(one => one.linkDown ?? one.linkUp ?? one.removeLink ?? one.setCapacity?.link);
  const nodeIds = changes.map(one => one.nodeDown ?? one.nodeUp);
  const sites = [
    ...added,
    ...[link, ...linkIds].filter(id => links.has(id)).map(id => links.get(id))
      .map(({ source, target }) => ({ ends: [source, target] })),
    ...[node, ...nodeIds, ...candidate.uplinks.map(uplink => uplink.node), ...candidate.extraRadios]
      .filter(id => nodes.has(id)).map(id => ({ ends: [nodes.get(id)] })),
  ].filter(site => site.ends.length);
  return d3.groups(sites, site => JSON.stringify(site.ends.map(end => end.id).sort())).map(([, [first]]) => first);
}

function describe({ kind, node, link, candidate }, nodes, links) {
  const nameOf = id => nodes.get(id)?.name ?? id;
  const added = changesOf(candidate).find(change => change.addLink)?.addLink;
  const { source, target } = links.get(link) ?? {};
  const pair = (source ? [source.name, target.name] : [added?.source, added?.target].map(nameOf)).join(' ↔ ');
  const speed = ({ capacityMbps } = {}) => capacityMbps ? ` of ${figure(capacityMbps)} Mbit/s` : '';
  switch (kind) {
    case 'CANDIDATE_KIND_UPLINK': return `Uplink${speed(candidate.uplinks[0])} at ${nameOf(node)}`;
    case 'CANDIDATE_KIND_FASTER_LINK': return `Link ${pair} twice as fast`;
    case 'CANDIDATE_KIND_CABLE': return `Cable${speed(added)}, ${pair}`;
    case 'CANDIDATE_KIND_EXTRA_RADIO': return `One more radio at ${nameOf(node)}`;
    case 'CANDIDATE_KIND_NEW_LINK': return `New radio link${speed(added)}, ${pair}`;
    case 'CANDIDATE_KIND_NODE_FAILURE': return `Node ${nameOf(node)} fails`;
    case 'CANDIDATE_KIND_LINK_FAILURE': return `Link ${pair} fails`;
    default: return candidate.cost ? `${candidate.id}, at a cost of ${figure(candidate.cost)}` : candidate.id;
  }
}

/** Rates before and after a finding, by flow and by node, and remarks on what the map cannot show. */
function outcomeOf(finding, model) {
  const rates = finding.flowRatesMbps;
  const flows = rates.length === 0 ? [] : model.flows.map((flow, index) =>
    ({ flow, id: flow.id, name: flow.name, before: flow.rateMbps, after: rates[index] }));
  // A plan for throughput also starves flows that have a route.
  const cut = new Set(finding.cutFlows);
  for (const change of flows.filter(({ id, before, after }) => cut.has(id) || before > 0 && after === 0))
    change.loss = cut.has(change.id) ? 'cut' : 'no rate';
  const nodes = d3.rollup(flows.filter(({ before, after }) => before + after > 0), own => ({
    before: d3.sum(own, change => change.before), after: d3.sum(own, change => change.after),
    loss: own.find(change => change.loss)?.loss,
  }), change => change.flow.node);
  const added = [...finding.earlier, finding].flatMap(({ candidate }) => changesOf(candidate))
    .filter(change => change.addNode).length;
  const remarks = [
    finding.earlier.length && `Together with ${finding.earlier.map(step => step.mark).join(', ')}.`,
    added && `Not on the map: ${count(added, 'new node')}.`,
    finding.rates && rates.length === 0 && 'Only the first 25 findings have each flow\'s rate.',
  ].filter(Boolean);
  return { flows, nodes, remarks };
}
