/* global figure, layOut, note */
/* exported NetworkMap */

const mapColours = { ink: '#1c2733', idle: '#d5dae0', bottleneck: '#e5484d', chosen: '#7c3aed', conflict: '#f08c00' };
const loadColour = share => d3.interpolateYlGnBu(0.4 + 0.6 * share);

/** The network on a canvas, which stays quick with more links than SVG would bear. */
class NetworkMap {
  #model; #canvas; #pen; #lanes; #loaded; #loadShare; #labelOrder; #scale; #at;
  #zoom = d3.zoomIdentity;
  #zoomer = d3.zoom().scaleExtent([0.5, 500]).on('zoom', ({ transform }) => {
    this.#zoom = transform;
    this.#draw();
  });
  #focus = null;

  constructor(parent, model, select) {
    const { nodes, links } = this.#model = model;
    const parallel = d3.flatGroup(links, link => link.source, link => link.target);
    this.#lanes = new Map(parallel.flatMap(([, , group]) => group.map((link, lane) => [link, lane])));
    this.#loaded = d3.sort(links.filter(link => link.load > 0), link => link.load);
    const greatest = this.#loaded.at(-1)?.load ?? 0;
    this.#loadShare = link => Math.sqrt(link.load / greatest);
    const tight = new Set(model.bottlenecks.items.map(link => link.source));
    this.#labelOrder = d3.sort(nodes, node => !tight.has(node), node => !node.gateway);
    this.#canvas = parent.append('canvas').attr('role', 'img').attr('aria-label', 'Map of the network')
      .call(this.#zoomer)
      .on('click', event => select(this.#nearest(d3.pointer(event))))
      .node();
    this.#pen = this.#canvas.getContext('2d');
    const key = parent.append('p').attr('class', 'key');
    [
      [`0 to ${figure(greatest)} Mbit/s`, `linear-gradient(90deg, ${[0, 0.5, 1].map(loadColour)})`],
      ['idle', mapColours.idle], [model.bottlenecks.title.toLowerCase(), mapColours.bottleneck],
      ['selected', mapColours.chosen], ['in conflict', mapColours.conflict],
    ].forEach(([text, colour]) => key.append('span').text(text).append('i').style('background', colour));
    const caption = note(parent, '');
    const arrange = byPosition => caption.text(
      `${layOut(nodes, links, byPosition)} Squares are gateways, dashed links are wired. Scroll to zoom.`);
    arrange(true);
    // A town's nodes often huddle in a few streets, where true positions hide the links.
    key.append('label').text('Ignore positions ')
      .property('hidden', !nodes.some(node => node.position ?? node.location))
      .append('input').attr('type', 'checkbox').on('change', ({ target }) => {
        arrange(!target.checked);
        this.focusOn(this.#focus);
      });
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
  }

  /** Brings { chosen, conflicts }, two lists of links, to the front; null shows the whole plan again. */
  focusOn(focus) {
    this.#focus = focus;
    this.#draw();
    // Among so many nodes a selection would be a speck.
    if (this.#model.nodes.length > 100) this.#zoomTo(focus ? [...focus.chosen, ...focus.conflicts] : []);
  }

  #zoomTo(links) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const points = links.flatMap(link => [link.source, link.target]).map(node => this.#zoom.invert(this.#at(node)));
    const [[left, right], [top, bottom]] = [0, 1].map(axis => d3.extent(points, point => point[axis]));
    const factor = Math.max(1, Math.min(20, 0.6 * width / (right - left), 0.6 * height / (bottom - top)));
    d3.select(this.#canvas).call(this.#zoomer.transform, links.length === 0 ? d3.zoomIdentity : d3.zoomIdentity
      .translate(width / 2, height / 2).scale(factor).translate(-(left + right) / 2, -(top + bottom) / 2));
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const { nodes, links, bottlenecks } = this.#model;
    const pen = this.#pen;
    if (width === 0 || nodes.length === 0) return;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.#fit(width, height);

    pen.globalAlpha = this.#focus ? 0.2 : 1;
    this.#stroke(links.filter(link => link.load === 0), mapColours.idle, 0.8);
    this.#loaded.forEach(link => this.#stroke([link], loadColour(this.#loadShare(link)), this.#widthOf(link)));
    bottlenecks.items.forEach(item => this.#mark(item));
    pen.globalAlpha = this.#focus ? 0.5 : 1;
    nodes.forEach(node => this.#drawNode(node));
    pen.globalAlpha = 1;
    this.#stroke(this.#focus?.conflicts ?? [], mapColours.conflict, 1.6);
    this.#stroke(this.#focus?.chosen ?? [], mapColours.chosen, 4);
    this.#label(width, height);
  }

  #fit(width, height) {
    const { nodes } = this.#model;
    const [[left, right], [top, bottom]] = ['x', 'y'].map(axis => d3.extent(nodes, node => node[axis]));
    const factor = Math.min((width - 100) / (right - left), (height - 60) / (bottom - top), Number.MAX_SAFE_INTEGER);
    this.#at = node => this.#zoom.apply(
      [width / 2 + factor * (node.x - (left + right) / 2), height / 2 + factor * (node.y - (top + bottom) / 2)]);
    // Marks shrink where nodes crowd, and grow again with the zoom.
    this.#scale = Math.max(0.3, Math.min(1, 10 * this.#zoom.k / Math.sqrt(nodes.length)));
  }

  /** A link keeps to the right of the line between its ends, which parts the two directions and parallel links. */
  #segment(link) {
    const [[x1, y1], [x2, y2]] = [link.source, link.target].map(this.#at);
    const shift = this.#scale * (3 + 6 * this.#lanes.get(link)) / (Math.hypot(x2 - x1, y2 - y1) || 1);
    const [dx, dy] = [(y1 - y2) * shift, (x2 - x1) * shift];
    return [x1 + dx, y1 + dy, x2 + dx, y2 + dy];
  }

  #widthOf(link) {
    return 1 + 4 * this.#scale * (this.#loadShare(link) || 0);
  }

  #stroke(links, colour, width) {
    const pen = Object.assign(this.#pen, { strokeStyle: colour, fillStyle: colour, lineWidth: width });
    for (const link of links) {
      const [x1, y1, x2, y2] = this.#segment(link);
      pen.setLineDash(link.wired ? [6, 4] : []);
      pen.beginPath();
      pen.moveTo(x1, y1);
      pen.lineTo(x2, y2);
      pen.stroke();
      if (width <= 1 || Math.hypot(x2 - x1, y2 - y1) < 40) continue;
      const [angle, size] = [Math.atan2(y2 - y1, x2 - x1), 3 + width];
      pen.beginPath();
      for (const corner of [angle, angle + 2.3, angle - 2.3]) {
        pen.lineTo(0.4 * x1 + 0.6 * x2 + size * Math.cos(corner), 0.4 * y1 + 0.6 * y2 + size * Math.sin(corner));
      }
      pen.fill();
    }
    pen.setLineDash([]);
  }

  /** A ring makes a bottleneck easy to find where its link is only a few pixels long. */
  #mark(link) {
    const [x1, y1, x2, y2] = this.#segment(link);
    this.#stroke([link], mapColours.bottleneck, Math.max(2, this.#widthOf(link)));
    if (Math.hypot(x2 - x1, y2 - y1) >= 40) return;
    const pen = Object.assign(this.#pen, { strokeStyle: mapColours.bottleneck, lineWidth: 2 });
    pen.beginPath();
    pen.arc((x1 + x2) / 2, (y1 + y2) / 2, 12, 0, 2 * Math.PI);
    pen.stroke();
  }

  #drawNode(node) {
    const [[x, y], radius] = [this.#at(node), 5 * this.#scale];
    const pen = Object.assign(
      this.#pen, { strokeStyle: mapColours.ink, fillStyle: node.guessed ? 'white' : mapColours.ink, lineWidth: 1 });
    pen.beginPath();
    if (node.gateway) pen.rect(x - radius - 2, y - radius - 2, 2 * radius + 4, 2 * radius + 4);
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    if (node.guessed) pen.stroke();
  }

  /** Names the selection's nodes, and all others in sight once they are few. No name covers another. */
  #label(width, height) {
    const pen = Object.assign(this.#pen, {
      font: '12px system-ui, sans-serif', textAlign: 'center', lineJoin: 'round', lineWidth: 4, strokeStyle: 'white',
      fillStyle: mapColours.ink,
    });
    const inSight = this.#labelOrder.filter(node => {
      const [x, y] = this.#at(node);
      return x >= 0 && x <= width && y >= 0 && y <= height;
    });
    const chosen = this.#focus?.chosen.flatMap(link => [link.source, link.target]) ?? [];
    const taken = [];
    for (const node of new Set([...chosen, ...inSight.length <= 120 ? inSight : []])) {
      const [x, y] = this.#at(node);
      const text = node.name.length > 28 ? `${node.name.slice(0, 27)}…` : node.name;
      const half = pen.measureText(text).width / 2 + 3;
      if (taken.some(other => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15)) continue;
      taken.push({ x, y, half });
      pen.strokeText(text, x, y - 11);
      pen.fillText(text, x, y - 11);
    }
  }

  #nearest([x, y]) {
    const distance = link => {
      const [x1, y1, x2, y2] = this.#segment(link);
      const [dx, dy] = [x2 - x1, y2 - y1];
      const along = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy) || 0));
      return Math.hypot(x1 + along * dx - x, y1 + along * dy - y);
    };
    const link = d3.least(this.#model.links, distance);
    return link && distance(link) <= 8 ? link : null;
  }
}
