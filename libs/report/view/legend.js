/* global changeColour, figure, markColours */
/* exported mapColours, loadColour, drawLoadKey, drawChangeKey, drawScale */

const mapColours = {
  ink: '#1c2733', idle: '#d5dae0', muted: '#9aa5b1', bottleneck: '#e5484d', chosen: '#7c3aed', conflict: '#f08c00',
};
const loadColour = share => d3.interpolateYlGnBu(0.4 + 0.6 * share);
const gradient = colours => `linear-gradient(90deg, ${colours})`;
const dashes = `repeating-linear-gradient(90deg, ${markColours.chosen} 0 6px, white 6px 9px)`;

function drawKey(parent, entries) {
  parent.text('');
  entries.filter(Boolean)
    .forEach(([text, paint]) => parent.append('span').text(text).append('i').style('background', paint));
}

function drawLoadKey(parent, greatestMbps, bottleneckTitle, hasNewLinks) {
  drawKey(parent, [
    [`0 to ${figure(greatestMbps)} Mbit/s`, gradient([0, 0.5, 1].map(loadColour))],
    ['idle', mapColours.idle], [bottleneckTitle.toLowerCase(), mapColours.bottleneck],
    ['selected', mapColours.chosen], ['in conflict', mapColours.conflict], hasNewLinks && ['new link', dashes],
  ]);
}

function drawChangeKey(parent, loss, hasNewLinks) {
  const ramp = ratios => gradient(ratios.map(after => changeColour({ before: 1, after })));
  drawKey(parent, [
    ['slower, to ¼', ramp([0.9, 0.5, 0.25])], ['same rate', markColours.same], ['faster, to 4×', ramp([1.1, 2, 4])],
    ['in use now', mapColours.muted], hasNewLinks && ['new link', dashes],
  ]);
  if (loss) parent.append('span').text(loss).append('b').style('color', markColours.cut).text('✕');
}

/** A bar of 1, 2 or 5 times a power of ten metres, as long as fits. */
function drawScale(bar, pixelsPerMeter) {
  const mostPixels = 140;
  const most = mostPixels / pixelsPerMeter;
  const meters = [5, 2, 1].map(digit => digit * 10 ** Math.floor(Math.log10(most))).find(length => length <= most);
  bar.style('width', `${meters * pixelsPerMeter}px`)
    .text(meters >= 1000 ? `${figure(meters / 1000)} km` : `${figure(meters)} m`);
}
