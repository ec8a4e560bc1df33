/* global figure, note */
/* exported drawRates, drawProgress */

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

function drawRates(parent, flows, select) {
  const served = d3.sort(flows.filter(flow => flow.rateMbps > 0), flow => flow.rateMbps);
  if (served.length === 0) {
    note(parent, 'No flow has a rate.');
    return;
  }
  const [least, greatest] = [served[0].rateMbps, served.at(-1).rateMbps];
  const wide = greatest > 20 * least;
  const x = d3.scaleLinear().domain([0.5, served.length + 0.5]);
  const y = (wide ? d3.scaleLog().domain([least, greatest]) : d3.scaleLinear().domain([0, greatest])).nice();
  // More dots than this would only cover each other.
  const stride = Math.ceil(served.length / 1000);
  const ranks = d3.range(served.length).filter(rank => rank % stride === 0 || rank === served.length - 1);
  chart(parent, x, y, 'flows, slowest first', x.ticks(6).filter(Number.isInteger))
    .selectAll('circle').data(ranks).join('circle').attr('class', 'objective')
    .attr('cx', rank => x(rank + 1)).attr('cy', rank => y(served[rank].rateMbps)).attr('r', ranks.length > 60 ? 2 : 5)
    .on('click', (_, rank) => select(served[rank]))
    .append('title').text(rank => `${served[rank].name}: ${figure(served[rank].rateMbps)} Mbit/s`);
  const unserved = flows.length - served.length;
  note(parent, `Each flow's rate in Mbit/s${wide ? ', on a log scale' : ''}.`
    + (unserved ? ` Not shown: ${unserved} with no rate.` : ''));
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
