/* global NetworkMap, card, focusOf, joinFindings, joinModel, outcomeOf */
/* global drawAdviceHeadline, drawBestSet, drawCounts, drawFinding, drawFindings, drawFlowChanges, drawRemedy */
/* global drawBottlenecks, drawDetails, drawFlows, drawGreatestLoss, drawRateChanges, drawRates, drawWarnings */
/* exported showAdvice */

/** More marks would hide the map. A finding further down gets its mark when it is chosen. */
const markedFindings = 10;

/** Fills `root` with the picture of { network, advice, reach }. */
function showAdvice(root, { network, advice, reach }) {
  const { problem, infeasibility } = advice;
  const plan = advice.baseline
    ?? { problem, infeasibility, links: [], flows: [], congestedGroups: [], hiddenSenders: [], warnings: [] };
  const model = joinModel({ network, plan, reach });
  const { findings, steps, losses, remedies } = joinFindings(advice, model);
  drawAdviceHeadline(root.text(''), advice, model);
  if (!infeasibility) {
    drawFindings(root, advice, findings, choose);
    drawBestSet(root, advice, steps, choose);
    drawGreatestLoss(root, advice, losses, choose);
    drawRemedy(root, advice, remedies, choose);
  }
  const top = root.append('div').attr('class', 'top');
  const marked = [...findings.slice(0, markedFindings), ...steps, ...losses, ...remedies];
  const map = new NetworkMap(card(top, 'map', 'Network'), model, select, { marked, choose });
  const side = top.append('aside');
  const summary = side.append('section').attr('class', 'card finding').attr('aria-live', 'polite')
    .property('hidden', marked.length === 0);
  const lists = side.append('div').attr('class', 'lists');
  const details = side.append('section').attr('class', 'card details').attr('aria-live', 'polite');
  const charts = root.append('div').attr('class', 'pair').property('hidden', !!infeasibility);
  const chart = charts.append('div').attr('class', 'lists');
  drawCounts(charts, advice);
  drawWarnings(root, [...new Set([...advice.warnings, ...plan.warnings])]);
  choose(marked[0] ?? null);

  function choose(finding) {
    const outcome = finding && outcomeOf(finding, model);
    root.selectAll('.ranking tbody tr').classed('chosen', row => row === finding);
    drawFinding(summary.text(''), finding, outcome, choose);
    [lists, chart].forEach(part => part.text(''));
    if (outcome?.flows.length) {
      drawFlowChanges(lists, outcome.flows, select);
      drawRateChanges(card(chart, 'rates', 'Rates before and after'), outcome.flows, select);
    } else {
      drawBottlenecks(lists, model.bottlenecks, select);
      drawFlows(lists, model.flows, select, 'Flows as they are, slowest first');
      drawRates(card(chart, 'rates', 'Spread of rates as they are'), model.flows, select);
    }
    map.showFinding(finding, outcome?.nodes);
    select(null);
  }

  function select(item) {
    const focus = item && focusOf(model, item);
    map.focusOn(focus);
    drawDetails(details.text(''), item, focus, select);
    if (item) details.select('h2').text(`${item.name}, as it is`);
  }
}
