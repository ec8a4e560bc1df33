/* global changeColour, figure, note */
/* exported drawRates, drawRateChanges, drawProgress */

const chartBox = { width: 560, height: 220, left: 64, right: 540, top: 12, bottom: 182 };

/** Draws the axes, and sets the ranges of their scales. */
function chart(parent, x, y, xTitle, xTicks = x.ticks(6)) {
  const { width, height, left, right, top, bottom } = chartBox;
  const svg = parent.append('svg').attr('viewBox', [0, 0, width, height]);
  svg.append('g').attr('class', 'axis').attr('transform', `translate(0,${bottom})`)
    .call(d3.axisBottom(x.range([left, right])).tickValues(xTicks).tickFormat(d3.format(',~g')));
  svg.append('g').attr('class', 'axis').attr('transform', `translate(${left},0)`)
    .call(d3.axisLeft(y.range([bottom, top])).ticks(5, y.base ? '~g' : undefined).tickSize(left - right));
  svg.append('text').attr('class', 'title').attr('x', (left + right) / 2).attr('y', height - 4).text(xTitle);
  return svg;
}

/** Axes for flows in a row and their rates, and the ranks that get a dot. */
function rateChart(parent, flowCount, rates, xTitle) {
  const [least, greatest] = d3.extent(rates);
  const wide = greatest > 20 * least;
  const x = d3.scaleLinear().domain([0.5, flowCount + 0.5]);
  const y = (wide ? d3.scaleLog().domain([least, greatest]) : d3.scaleLinear().domain([0, greatest])).nice();
  // More dots than this would only cover each other.
  const stride = Math.ceil(flowCount / 1000);
  const ranks = d3.range(flowCount).filter(rank => rank % stride === 0 || rank === flowCount - 1);
  const svg = chart(parent, x, y, xTitle, x.ticks(6).filter(Number.isInteger));
  const caption = `Each flow's rate in Mbit/s${wide ? ', on a log scale' : ''}.`;
  return { svg, x, y, ranks, radius: ranks.length > 60 ? 2 : 5, caption };
}

function drawRates(parent, flows, select) {
  const served = d3.sort(flows.filter(flow => flow.rateMbps > 0), flow => flow.rateMbps);
  if (served.length === 0) {
    note(parent, 'No flow has a rate.');
    return;
  }
  const { svg, x, y, ranks, radius, caption } =
    rateChart(parent, served.length, served.map(flow => flow.rateMbps), 'flows, slowest first');
  svg.selectAll('circle').data(ranks).join('circle').attr('class', 'objective')
    .attr('cx', rank => x(rank + 1)).attr('cy', rank => y(served[rank].rateMbps)).attr('r', radius)
    .on('click', (_, rank) => select(served[rank]))
    .append('title').text(rank => `${served[rank].name}: ${figure(served[rank].rateMbps)} Mbit/s`);
  const unserved = flows.length - served.length;
  note(parent, caption + (unserved ? ` Not shown: ${unserved} with no rate.` : ''));
}

/** A line from each flow's rate before a finding to its rate after. No rate at all lies on the axis. */
function drawRateChanges(parent, changes, select) {
  const served = d3.sort(changes.filter(one => one.before + one.after > 0), one => one.before, one => one.after);
  if (served.length === 0) {
    note(parent, 'No flow has a rate.');
    return;
  }
  const rates = served.flatMap(({ before, after }) => [before, after]).filter(rate => rate > 0);
  const { svg, x, y, ranks, radius, caption } = rateChart(parent, served.length, rates, 'flows, by rate before');
  const height = rate => rate > 0 ? y(rate) : chartBox.bottom;
  const flow = svg.selectAll('.change').data(ranks.map(rank => served[rank])).join('g').attr('class', 'change')
    .attr('transform', (_, index) => `translate(${x(ranks[index] + 1)},0)`)
    .attr('color', changeColour)
    .on('click', (_, change) => select(change.flow));
  flow.append('title').text(({ name, before, after }) => `${name}: ${figure(before)} → ${figure(after)} Mbit/s`);
  flow.append('line').attr('y1', change => height(change.before)).attr('y2', change => height(change.after));
  flow.append('circle').attr('class', 'before').attr('cy', change => height(change.before)).attr('r', 0.7 * radius);
  flow.append('circle').attr('cy', change => height(change.after)).attr('r', radius);
  note(parent, `${caption} Black is before, and the map's colours are after.`);
}

/** Objective and bound over time, from Progress messages. */
function drawProgress(parent, history) {
  const known = points => points.flatMap(point => [point.objective, point.bound]).filter(Number.isFinite);
  if (known(history).length === 0) {
    note(parent, 'No objective or bound.');
    return;
  }
  // A first bound can be so loose that all the rest would be one flat line.
  const close = history.filter(point => point.gap <= 1);
  const [low, high] = d3.extent(known(close.length > 1 ? close : history));
  const margin = Math.max(0.08 * (high - low), 1e-4 * Math.abs(high)) || 1;
  const seconds = point => parseFloat(point.elapsed ?? 0);
  const x = d3.scaleLinear().domain([0, d3.max(history, seconds) || 1]);
  const y = d3.scaleLinear().domain([low - margin, high + margin]);
  const svg = chart(parent, x, y, 'seconds');
  const { left, right, top, bottom } = chartBox;
  const box = [left, top, right - left + 6, bottom - top];
  const clipped = svg.append('svg').attr('viewBox', box);
  ['x', 'y', 'width', 'height'].forEach((name, index) => clipped.attr(name, box[index]));
  const key = parent.append('p').attr('class', 'key');
  for (const series of ['bound', 'objective']) {
    const points = history.filter(point => Number.isFinite(point[series]));
    if (points.length === 0) continue;
    const place = point => [x(seconds(point)), y(point[series])];
    const [cx, cy] = place(points.at(-1));
    clipped.append('path').attr('class', series).attr('d', d3.line().curve(d3.curveStepAfter)(points.map(place)));
    clipped.append('circle').attr('class', series).attr('cx', cx).attr('cy', cy).attr('r', 3.5);
    key.append('span').text(`${series} ${d3.format(',.7~r')(points.at(-1)[series])}`).append('i').attr('class', series);
  }
}
