/* exported FindingMarks, changeColour, markColours */

const markColours = { chosen: '#7c3aed', other: '#4b3f72', cut: '#c4161c', same: '#c9ced4' };
const changeRamp = d3.scaleLinear([-2, -0.5, 0, 0.5, 2], ['#b2182b', '#f4874b', markColours.same, '#4fb3e8', '#0b4fa8'])
  .clamp(true);
/** From red at a quarter of the rate, through grey, to blue at four times the rate. */
const changeColour = ({ before, after, loss }) =>
  loss ? markColours.cut : changeRamp(before === after ? 0 : Math.log2(after / before));

/** Draws findings over the map: a numbered badge at each site, and dashes for each link that is not there yet. */
class FindingMarks {
  static #radius = 10;
  #badges = [];

  /** `chosen` and `others` are lists of findings; `at` gives a node's pixels. Returns the badges' places. */
  draw(pen, at, chosen, others, obstacles) {
    const sitesOf = (findings, isChosen) => findings.flatMap(finding =>
      finding.sites.filter((site, index) => isChosen || site.isNew || index === 0)
        .map(site => ({ finding, isChosen, isNew: site.isNew, points: site.ends.map(at) })));
    const sites = [...sitesOf(chosen, true), ...sitesOf(others, false)];
    this.#badges = [];
    sites.forEach(site => this.#badges.push(this.#place(site, obstacles, pen.canvas)));
    pen.save();
    sites.toReversed().forEach(site => this.#trace(pen, site));
    this.#badges.forEach(badge => this.#lead(pen, badge));
    this.#badges.forEach(badge => this.#drawBadge(pen, badge));
    pen.restore();
    return this.#badges;
  }

  findingAt([x, y]) {
    return this.#badges.find(badge => Math.hypot(badge.x - x, badge.y - y) <= FindingMarks.#radius + 2)?.finding;
  }

  /** Near its site, where it covers least: another badge or the map's edge counts for many nodes. */
  #place(site, obstacles, { clientWidth: width, clientHeight: height }) {
    const radius = FindingMarks.#radius;
    const anchor = [0, 1].map(axis => d3.mean(site.points, point => point[axis]));
    const near = obstacles.filter(([x, y]) => Math.hypot(x - anchor[0], y - anchor[1]) < 9 * radius);
    const inSight = (x, y, inset) => x >= inset && x <= width - inset && y >= inset && y <= height - inset;
    const spots = d3.cross([2.2, 3.6, 5, 7], d3.range(12), (distance, hour) => {
      const angle = (hour + 1) * Math.PI / 6;
      const [x, y] = [anchor[0] + distance * radius * Math.cos(angle), anchor[1] + distance * radius * Math.sin(angle)];
      const clashes = this.#badges.filter(other => Math.hypot(other.x - x, other.y - y) < 2.4 * radius).length
        + (inSight(...anchor, 0) && !inSight(x, y, radius));
      const covered = near.filter(point => Math.hypot(point[0] - x, point[1] - y) < 1.6 * radius).length;
      return { x, y, cost: 100 * clashes + covered + distance / 6 };
    });
    return { ...site, ...d3.least(spots, spot => spot.cost), anchor };
  }

  #trace(pen, { points, isNew, isChosen }) {
    Object.assign(pen, { strokeStyle: markColours[isChosen ? 'chosen' : 'other'], lineWidth: isChosen ? 3.5 : 1.5 });
    pen.setLineDash(isNew ? [9, 5] : []);
    pen.beginPath();
    // A solid line would hide the dashes of a cable beside it, so only the chosen finding gets one.
    if (points.length === 2 && (isNew || isChosen)) points.forEach(point => pen.lineTo(...point));
    else if (isChosen) pen.arc(...points[0], FindingMarks.#radius, 0, 2 * Math.PI);
    pen.stroke();
    pen.setLineDash([]);
  }

  #lead(pen, { anchor, x, y, isChosen }) {
    Object.assign(pen, { strokeStyle: markColours[isChosen ? 'chosen' : 'other'], lineWidth: isChosen ? 2.5 : 1 });
    pen.beginPath();
    pen.moveTo(...anchor);
    pen.lineTo(x, y);
    pen.stroke();
  }

  #drawBadge(pen, { x, y, finding, isChosen }) {
    const [ink, paper] = isChosen ? ['white', markColours.chosen] : [markColours.other, 'white'];
    Object.assign(pen, {
      font: 'bold 11px system-ui, sans-serif', textAlign: 'center', fillStyle: paper, lineWidth: 1.5,
      strokeStyle: isChosen ? paper : ink,
    });
    const radius = FindingMarks.#radius;
    const half = Math.max(radius, pen.measureText(finding.mark).width / 2 + 3);
    pen.beginPath();
    pen.roundRect(x - half, y - radius, 2 * half, 2 * radius, radius);
    pen.fill();
    pen.stroke();
    pen.fillStyle = ink;
    pen.fillText(finding.mark, x, y + 4);
  }
}
