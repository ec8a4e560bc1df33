/* global card, count, decibels, figure, gapPercent, gain, note, percent, table, word */
/* exported drawComparison, drawHiddenSenders, drawMargins, drawWarnings, drawFacts, drawInfeasibility, flowList */
/* exported drawHeadline, drawBottlenecks, drawGroups, drawFlows, drawDetails, sizeOf */

const sizeOf = ({ nodes, links, flows }) =>
  `${count(nodes.length, 'node')}, ${count(links.length, 'link')}, ${count(flows.length, 'flow')}`;

function drawHeadline(parent, model) {
  const { plan, flows, margins } = model;
  const rates = flows.map(flow => flow.rateMbps);
  const header = parent.append('header');
  header.append('h1').text(`Mesh ${word(plan.problem)}: ${word(plan.status)}`);
  note(header, `${sizeOf(model)}. Solved by ${plan.method} in ${figure(parseFloat(plan.solveTime))} s.`);
  if (plan.infeasibility) {
    drawInfeasibility(header, plan.infeasibility);
    return;
  }
  drawFacts(header, [
    ['proven gap', Number.isFinite(plan.gap) ? gapPercent(plan.gap) : 'none'],
    ['proof', { certificate: 'checked', search: 'by search' }[word(plan.proofBasis)] ?? 'none'],
    ['total Mbit/s', figure(d3.sum(rates))],
    ['median', figure(d3.median(rates) ?? 0)],
    ['worst', figure(d3.min(rates) ?? 0)],
    ...margins.slice(0, 1).map(link => ['worst margin', decibels(link.marginDb)]),
  ]);
}

function drawInfeasibility(parent, { flows, attainableShare }) {
  parent.append('p').attr('class', 'error').text(`The minimum rates of ${flows.join(', ')} cannot all be met. `
    + `No plan gives each more than ${gapPercent(attainableShare)} of its minimum.`);
}

function drawFacts(parent, pairs) {
  const facts = parent.append('dl').selectAll('div').data(pairs).join('div');
  facts.append('dt').text(([name]) => name);
  facts.append('dd').text(([, value]) => value);
}

function drawBottlenecks(parent, { title, items }, select) {
  if (items.length === 0) return;
  const cellsOf = link => [figure(link.load), percent(link.airtime), link.elasticity ? gain(link.elasticity) : ''];
  const headings = ['', 'Mbit/s', 'Airtime', items[0].elasticity ? '10% more here' : ''];
  table(card(parent, 'bottlenecks', title), headings, items, cellsOf, select);
}

function drawGroups(parent, groups, select) {
  if (groups.length === 0) return;
  table(
    card(parent, 'groups', 'Congested groups'), ['', '10% more airtime'], groups,
    group => [gain(group.elasticity)], select);
}

/** What 802.11 delivered in simulation, with the plan and without one. */
function drawComparison(parent, flows) {
  const served = flows.filter(flow => flow.paths.length);
  const rows = [['With this plan', 'predictedMbps'], ['With no plan', 'unplannedMbps']]
    .map(([name, field]) => [name, served.map(flow => flow[field])])
    .filter(([, rates]) => rates.length && rates.every(Number.isFinite))
    .map(([name, rates]) => [name, ...[d3.sum, d3.median, d3.min].map(measure => figure(measure(rates)))]);
  if (rows.length === 0) return;
  const grid = card(parent, 'comparison', 'Mbit/s delivered over 802.11, as simulated').append('table');
  grid.append('tr').selectAll('th').data(['', 'Total', 'Median', 'Worst']).join('th').text(String);
  grid.selectAll('.figures').data(rows).join('tr').selectAll('td').data(row => row).join('td').text(String);
}

function drawHiddenSenders(parent, senders, select) {
  if (senders.length === 0) return;
  table(
    card(parent, 'groups', 'Hidden senders'), ['', '10% less of that'], senders,
    sender => [gain(sender.elasticity)], select);
}

function drawMargins(parent, links, select) {
  if (links.length === 0) return;
  const ratesOf = link => [...new Set(d3.extent(link.windows, window => window.rateMbps).map(figure))].join(' to ');
  table(
    card(parent, 'margins', 'Margins, least first'), ['', 'Worst margin', 'Sends at Mbit/s'], links,
    link => [decibels(link.marginDb), ratesOf(link)], select);
}

function drawWarnings(parent, warnings) {
  if (warnings.length === 0) return;
  card(parent, 'warnings', 'Assumptions and warnings').append('ul').selectAll('li').data(warnings).join('li')
    .text(String);
}

function drawFlows(parent, flows, select, title = 'Flows, slowest first') {
  flowList(
    parent, title, ['', 'Mbit/s', 'Paths'], d3.sort(flows, flow => flow.rateMbps),
    flow => [figure(flow.rateMbps), flow.paths.length], select);
}

/** A table of flows, with a search. */
function flowList(parent, title, headings, flows, cellsOf, select) {
  const section = card(parent, 'flows', title);
  const search = section.append('input').attr('type', 'search').attr('placeholder', 'Find a flow')
    .attr('aria-label', 'Find a flow').on('input', list);
  list();

  function list() {
    const wanted = search.property('value').toLowerCase();
    section.select('.scroller').remove();
    const found = flows.filter(flow => `${flow.name} ${flow.id}`.toLowerCase().includes(wanted));
    table(section, headings, found, cellsOf, select);
  }
}

/** Describes the selected flow, link or group; `focus` holds the links that the map shows for it. */
function drawDetails(parent, item, focus, select) {
  if (!item) {
    note(parent, 'Click a flow to see its paths, or a link to see its conflicts.');
    return;
  }
  parent.append('button').attr('class', 'clear').text('Clear').on('click', () => select(null));
  parent.append('h2').text(item.name);
  const listLinks = (heading, links) =>
    table(parent, [heading, 'Mbit/s'], d3.sort(links, link => -link.load), link => [figure(link.load)], select);
  if (item.kind === 'flow') {
    note(parent, item.reason ?? `${figure(item.rateMbps)} Mbit/s on ${count(item.paths.length, 'path')}.`);
    parent.append('ul').attr('class', 'scroller').selectAll('li').data(item.paths).join('li').text(path => {
      const stops = [path.links[0].source, ...path.links.map(link => link.target)];
      return `${figure(path.rateMbps)} Mbit/s: ${stops.map(node => node.name).join(' → ')}`;
    });
  } else if (item.kind === 'link') {
    const medium = item.wired ? ', wired' : item.channel ? ` on channel ${item.channel}` : '';
    note(parent, `Carries ${figure(item.load)} of ${figure(item.capacity)} Mbit/s${medium}.`);
    if (item.marginDb !== undefined) {
      const shares = d3.rollups(item.windows, all => d3.sum(all, ({ start, end }) => end - start), one => one.rateMbps);
      const rates = d3.sort(shares, ([mbps]) => -mbps)
        .map(([mbps, share]) => `${figure(mbps)} Mbit/s for ${percent(share)}`);
      note(parent, `Sends at ${rates.join(', ')} of the frame. Its worst margin is ${decibels(item.marginDb)}. `
        + 'All other senders add up; only the links that it can never send with, whatever the powers, are listed.');
    }
    listLinks(count(focus.conflicts.length, 'conflict'), focus.conflicts);
  } else if (item.kind === 'hidden') {
    note(parent, `${item.victim.source.name} cannot hear these links, and they spoil its frames.`);
    listLinks(count(item.sent.length, 'link'), item.sent);
  } else {
    const where = item.channel ? ` on channel ${item.channel}` : '';
    note(parent, `These links have used up the airtime that they share${where}.`);
    listLinks(count(focus.chosen.length, 'link'), focus.chosen);
  }
}
