/* global card, count, drawFacts, drawInfeasibility, figure, flowList, gapPercent, note, sizeOf, table, word */
/* exported drawAdviceHeadline, drawFindings, drawBestSet, drawRemedy, drawCounts, drawFinding, drawFlowChanges */
/* exported drawGreatestLoss */

/** To a tenth of a percent. `round` can widen a range, so that it never claims more than is proven. */
function signedPercent(share, round = Math.round) {
  const tenths = round(Number((1000 * share).toFixed(6)));
  return tenths === 0 ? '0%' : Number.isFinite(tenths) ? d3.format('+,.1%')(tenths / 1000) : '∞';
}

const rangeOf = ({ leastGain, greatestGain }) => leastGain === undefined || greatestGain === undefined ? ''
  : `${signedPercent(leastGain, Math.floor)} to ${signedPercent(greatestGain, Math.ceil)}`;
const isEstimated = advice => advice.problem === 'PROBLEM_WIFI';
const isFailure = advice => advice.question === 'QUESTION_FAILURE';
const proof = (isProven, claim) => isProven ? `proven ${claim}, within the gap` : `not proven ${claim}`;
const summaries = [['Total', 'totalMbps'], ['Median', 'medianMbps'], ['Worst', 'worstMbps']];

function drawAdviceHeadline(parent, advice, model) {
  const titles = {
    gateway: 'where one more uplink gains most', upgrade: 'which upgrade gains most',
    failure: 'which failure hurts most',
  };
  const header = parent.append('header');
  header.append('h1').text(`Mesh advice: ${titles[word(advice.question)]}`);
  note(header, `${sizeOf(model)}. By ${word(advice.problem)}, in ${figure(parseFloat(advice.solveTime ?? 0))} s.`);
  if (advice.infeasibility) {
    drawInfeasibility(header, advice.infeasibility);
    header.append('p').attr('class', 'error').text('That is so in the network as it is, so nothing was tried.');
  } else if (advice.rates) {
    drawFacts(header, [
      ['total Mbit/s now', figure(advice.rates.totalMbps)],
      ['median', figure(advice.rates.medianMbps)],
      ['worst', figure(advice.rates.worstMbps)],
    ]);
  }
}

function drawFindings(parent, advice, findings, choose) {
  const section = card(parent, 'findings ranking', `Findings, ${isFailure(advice) ? 'worst' : 'best'} first`);
  const { total = 0, notTried = 0, undecided = 0 } = advice.counts;
  const first = `The first is ${proof(advice.firstIsProven, isFailure(advice) ? 'worst' : 'best')}.`;
  section.append('p').attr('class', notTried || undecided ? 'verdict doubt' : 'verdict').text([
    findings.length ? first : 'There are none.',
    `Not tried: ${notTried ? notTried.toLocaleString('en') : 'none'} of ${count(total, 'candidate')}.`,
    undecided && `Undecided: ${undecided.toLocaleString('en')}.`,
  ].filter(Boolean).join(' '));
  if (findings.length) listFindings(section, advice, findings, choose);
}

function drawBestSet(parent, advice, steps, choose) {
  if (!advice.bestSet) return;
  const { cost, isProven } = advice.bestSet;
  const section = card(parent, 'steps ranking', 'Best set, each step on top of those before');
  section.append('p').attr('class', 'verdict').text(steps.length === 0
    ? 'No candidate gains anything within the limits.'
    : `It is ${proof(isProven, 'best')}${cost ? `, and costs ${figure(cost)}` : ''}.`);
  if (steps.length) listFindings(section, advice, steps, choose);
}

function drawGreatestLoss(parent, advice, losses, choose) {
  if (!losses.length) return;
  const section = card(parent, 'loss ranking', 'Greatest loss to the flows that are not cut');
  section.append('p').attr('class', 'verdict').text('Among the nodes and links that carry most traffic.');
  listFindings(section, advice, losses, choose);
}

function drawRemedy(parent, advice, remedies, choose) {
  if (!advice.remedy) return;
  const { capacityMbps, meters, flowsSaved } = advice.remedy;
  const section = card(parent, 'remedy ranking', 'Remedy');
  section.append('p').attr('class', 'verdict').text(
    `A new radio link of ${figure(capacityMbps)} Mbit/s${meters === undefined ? '' : ` over ${figure(meters)} m`} `
    + `saves ${count(flowsSaved, 'flow')} from being cut.`);
  listFindings(section, advice, remedies, choose);
}

function listFindings(parent, advice, findings, choose) {
  const share = value => value === undefined ? '' : signedPercent(value);
  const columns = [
    findings.some(one => one.stepGain !== undefined) && ['This step', one => share(one.stepGain)],
    (isFailure(advice) || findings.some(one => one.flowsCut)) && ['Flows cut', one => one.flowsCut ?? 0],
    findings.some(one => one.flowsConnected) && ['Flows connected', one => one.flowsConnected],
    [
      isFailure(advice) ? 'Fair rate of the rest' : 'Fair rate',
      one => share(one.gain) || (one.infeasibility ? 'infeasible' : 'n/a'),
    ],
    [isEstimated(advice) ? 'Estimated range' : 'Range', rangeOf],
    ...summaries.map(([name, field]) => [
      `${name} Mbit/s`, one => one.rates ? `${figure(advice.rates?.[field] ?? 0)} → ${figure(one.rates[field])}` : '',
    ]),
  ].filter(Boolean);
  table(
    parent, ['', ...columns.map(([heading]) => heading)], findings,
    finding => columns.map(([, cellOf]) => cellOf(finding)), choose);
}

function drawCounts(parent, { counts, stopReason, baselineGap }) {
  const section = card(parent, 'counts', 'What became of the candidates');
  section.append('table').selectAll('tr').data([
    ['Solved', counts.solved], ['Ruled out without a solve to the end', counts.ruledOut],
    ['Undecided', counts.undecided], ['Not tried', counts.notTried], ['In all', counts.total],
  ]).join('tr').selectAll('td').data(([name, number = 0]) => [name, number.toLocaleString('en')]).join('td')
    .text(String);
  const stop = { STOP_REASON_TIME_LIMIT: 'Time ran out.', STOP_REASON_SHUTDOWN: 'The server shut down.' }[stopReason];
  if (stop) note(section, stop);
  if (Number.isFinite(baselineGap)) {
    note(section, `The plan for the network as it is has a proven gap of ${gapPercent(baselineGap)}.`);
  }
}

/** Describes the chosen finding. */
function drawFinding(parent, finding, outcome, choose) {
  if (!finding) {
    note(parent, 'The map shows the network as it is. Click a finding to see rates before and after.');
    return;
  }
  parent.append('button').attr('class', 'clear').text('Clear').on('click', () => choose(null));
  parent.append('h2').text(finding.name);
  const body = parent.append('div').attr('class', 'scroller');
  const range = rangeOf(finding) && ` (${rangeOf(finding)})`;
  body.append('p').text([
    finding.flowsCut && `Cuts ${count(finding.flowsCut, 'flow')}.`,
    finding.flowsConnected && `Connects ${count(finding.flowsConnected, 'flow')}.`,
    finding.gain !== undefined && `The fair rate${finding.flowsCut || finding.flowsConnected ? ' of the rest' : ''} `
      + `changes by ${signedPercent(finding.gain)}${range}.`,
  ].filter(Boolean).join(' '));
  if (finding.reason) body.append('p').text(finding.reason);
  if (finding.infeasibility) drawInfeasibility(body, finding.infeasibility);
  outcome.remarks.forEach(remark => note(body, remark));
}

function drawFlowChanges(parent, changes, select) {
  const ratio = ({ before, after }) => before === after ? 1 : after / before;
  const shown = change => change.loss ?? (ratio(change) === Infinity ? 'new' : signedPercent(ratio(change) - 1));
  flowList(
    parent, 'Flows, most changed first', ['', 'Before', 'After', 'Change'],
    d3.sort(changes, change => !change.loss, change => -Math.abs(Math.log(ratio(change)))),
    change => [figure(change.before), figure(change.after), shown(change)], change => select(change.flow));
}
