/* global NetworkMap, airUse, card, conflictsOf, joinModel */
/* global drawBottlenecks, drawDetails, drawFlows, drawGroups, drawHeadline, drawProgress, drawRates, drawTimeline */
/* global drawComparison, drawHiddenSenders, drawMargins, drawWarnings */
/* exported showPlan, focusOf */

/** Fills `root` with the picture of { network, plan, reach, history }. */
function showPlan(root, data) {
  const model = joinModel(data);
  const { plan } = model;
  const air = airUse(model);
  drawHeadline(root.text(''), model);
  drawComparison(root, model.flows);
  const top = root.append('div').attr('class', 'top');
  const map = new NetworkMap(card(top, 'map', 'Network'), model, select);
  const side = top.append('aside');
  drawBottlenecks(side, model.bottlenecks, select);
  drawGroups(side, model.groups, select);
  drawHiddenSenders(side, model.hiddenSenders, select);
  drawFlows(side, model.flows, select);
  // Last, so that its growth moves no list from under the pointer.
  const details = side.append('section').attr('class', 'card details').attr('aria-live', 'polite');
  drawMargins(root, model.margins, select);
  const timeline = card(root, 'timeline', air.title).append('div');
  const charts = root.append('div').attr('class', 'pair');
  drawRates(card(charts, 'rates', 'Spread of rates'), model.flows, select);
  const last = { elapsed: plan.solveTime, objective: plan.objective, bound: plan.bound, gap: plan.gap };
  drawProgress(card(charts, 'progress', 'Objective and bound'), plan.infeasibility ? [] : [...data.history, last]);
  drawWarnings(root, plan.warnings);
  select(null);

  function select(item) {
    const focus = item && focusOf(model, item);
    map.focusOn(focus);
    drawDetails(details.text(''), item, focus, select);
    drawTimeline(timeline.text(''), air, focus ? [...focus.chosen, ...focus.conflicts] : model.links, !!focus, select);
  }
}

function focusOf(model, item) {
  switch (item.kind) {
    case 'flow':
      return { chosen: [...new Set(item.paths.flatMap(path => path.links))], conflicts: [] };
    case 'link':
      return { chosen: [item], conflicts: conflictsOf(model, item) };
    case 'hidden':
      return { chosen: [item.victim], conflicts: item.sent };
    default:
      return { chosen: item.links, conflicts: [] };
  }
}
