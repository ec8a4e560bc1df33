/* global FindingMarks, MapFrame, changeColour, count, figure, layOut, loadColour, mapColours, note */
/* global drawChangeKey, drawLoadKey, drawNames, drawScale */
/* exported NetworkMap */

const nodesOf = findings => findings.flatMap(finding => finding.sites).flatMap(site => site.ends);
const endsOf = links => links.flatMap(link => [link.source, link.target]);

/** The network on a canvas, which stays quick with more links than SVG would bear. */
class NetworkMap {
  #model; #canvas; #pen; #lanes; #loaded; #loadShare; #labelOrder; #scale; #framed; #frame; #layout;
  #key; #caption; #scaleBar; #wholeSwitch; #marked; #idle;
  #zoom = d3.zoomIdentity;
  #zoomer = d3.zoom().scaleExtent([0.5, 500]).on('zoom', ({ transform }) => {
    this.#zoom = transform;
    this.#draw();
  });
  #at = node => this.#frame.at(node, this.#zoom);
  #marks = new FindingMarks();
  #focus = null;
  #chosen = [];
  #changes = new Map();

  /** `marked` are the findings that always have a mark, and `choose` is called for a click on one. */
  constructor(parent, model, select, { marked = [], choose } = {}) {
    const { nodes, links } = this.#model = model;
    const parallel = d3.flatGroup(links, link => link.source, link => link.target);
    this.#lanes = new Map(parallel.flatMap(([, , group]) => group.map((link, lane) => [link, lane])));
    this.#loaded = d3.sort(links.filter(link => link.load > 0), link => link.load);
    const greatest = this.#loaded.at(-1)?.load ?? 0;
    this.#loadShare = link => Math.sqrt(link.load / greatest);
    const tight = new Set(model.bottlenecks.items.map(link => link.source));
    this.#labelOrder = d3.sort(nodes, node => !tight.has(node), node => !node.gateway);
    this.#marked = marked;
    this.#framed = [...new Set([...endsOf([...this.#loaded, ...model.bottlenecks.items]), ...nodesOf(marked)])];
    this.#idle = d3.difference(this.#loaded.length ? nodes : [], endsOf(this.#loaded));
    const sheet = parent.append('div').attr('class', 'sheet');
    this.#canvas = sheet.append('canvas').attr('role', 'img').attr('aria-label', 'Map of the network')
      .call(this.#zoomer)
      .on('click', event => {
        const finding = this.#marks.findingAt(d3.pointer(event));
        if (finding) choose(finding);
        else select(this.#nearest(d3.pointer(event)));
      })
      .on('mousemove', event => { this.#canvas.title = this.#describe(d3.pointer(event)); })
      .node();
    this.#pen = this.#canvas.getContext('2d');
    this.#scaleBar = sheet.append('div').attr('class', 'scale');
    this.#key = parent.append('p').attr('class', 'key');
    this.#caption = note(parent, '');
    const switches = parent.insert('p', '.sheet').attr('class', 'key switches');
    const addSwitch = (text, change = () => {}) => switches.append('label').text(`${text} `)
      .call(label => label.append('input').attr('type', 'checkbox').on('change', ({ target }) => {
        change(target.checked);
        this.#reframe();
        this.#zoomTo(this.#focus);
      }));
    this.#wholeSwitch = addSwitch('Show all nodes');
    // A town's nodes often huddle in a few streets, where true positions hide the links.
    addSwitch('Ignore positions', ignored => { this.#layout = layOut(nodes, links, this.#framed, !ignored); })
      .property('hidden', !nodes.some(node => node.position ?? node.location));
    this.#layout = layOut(nodes, links, this.#framed, true);
    this.#drawKey();
    new ResizeObserver(() => this.#reframe()).observe(this.#canvas);
  }

  /** Brings { chosen, conflicts }, two lists of links, to the front; null shows the whole plan again. */
  focusOn(focus) {
    const isNew = focus !== this.#focus;
    this.#focus = focus;
    const ends = endsOf(focus?.chosen ?? []);
    if (this.#frame && !ends.every(node => this.#frame.holds(node))) this.#reframe();
    // Among so many nodes a selection would be a speck.
    if (isNew && this.#model.nodes.length > 100) this.#zoomTo(focus);
    else this.#draw();
  }

  /** Marks a finding, or none, and colours nodes by `changes`, which holds { before, after, loss } for some. */
  showFinding(finding, changes = new Map()) {
    this.#chosen = finding ? [finding, ...finding.earlier] : [];
    this.#changes = changes;
    this.#drawKey();
    if (!this.#frame) return;
    const ends = nodesOf(this.#chosen);
    if (!ends.every(node => this.#frame.holds(node))) this.#reframe();
    if (ends.every(node => this.#frame.holds(node, this.#zoom))) this.#draw();
    else this.#zoomTo(null);
  }

  #zoomTo(focus) {
    if (!this.#frame) return;
    const ends = focus && this.#model.nodes.length > 100 ? endsOf([...focus.chosen, ...focus.conflicts]) : [];
    d3.select(this.#canvas).call(this.#zoomer.transform, ends.length ? this.#frame.zoomTo(ends) : d3.zoomIdentity);
  }

  #reframe() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const { nodes, links } = this.#model;
    if (width === 0 || nodes.length === 0) return;
    const whole = this.#wholeSwitch.select('input').property('checked');
    const wanted = new Set([...this.#framed, ...nodesOf(this.#chosen), ...endsOf(this.#focus?.chosen ?? [])]);
    const frame = this.#frame = new MapFrame(nodes, links, whole ? nodes : [...wanted], [width, height]);
    const outside = nodes.filter(node => !frame.holds(node)).length;
    const moved = nodes.filter(node => !node.guessed && frame.holds(node) && frame.moves(node)).length;
    this.#wholeSwitch.property('hidden', !whole && outside === 0);
    this.#caption.text([
      this.#layout.how,
      this.#layout.inMeters && moved && `Moved to make room: ${count(moved, 'node')}.`,
      outside && `Outside the frame: ${count(outside, 'idle node')}.`,
      'Squares are gateways, small dots are idle, dashed links are wired. Scroll to zoom.',
    ].filter(Boolean).join(' '));
    this.#draw();
  }

  #drawKey() {
    const hasNewLinks = [...this.#marked, ...this.#chosen].some(({ sites }) => sites.some(site => site.isNew));
    const loss = [...this.#changes.values()].find(change => change.loss)?.loss;
    if (this.#changes.size) drawChangeKey(this.#key, loss, hasNewLinks);
    else drawLoadKey(this.#key, this.#loaded.at(-1)?.load ?? 0, this.#model.bottlenecks.title, hasNewLinks);
  }

  #draw() {
    if (!this.#frame) return;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const { nodes, links, bottlenecks } = this.#model;
    const pen = this.#pen;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.#scale = this.#frame.markScale(this.#zoom);
    drawScale(this.#scaleBar.property('hidden', !this.#layout.inMeters), this.#frame.factor(this.#zoom));

    pen.globalAlpha = this.#focus ? 0.2 : 1;
    this.#stroke(links.filter(link => link.load === 0), mapColours.idle, 0.8);
    if (this.#changes.size) {
      // The loads are those before the change, and their colours would compete with the nodes'.
      this.#stroke(this.#loaded, mapColours.muted, 1);
    } else {
      this.#loaded.forEach(link => this.#stroke([link], loadColour(this.#loadShare(link)), this.#widthOf(link)));
      bottlenecks.items.forEach(item => this.#mark(item));
    }
    pen.globalAlpha = this.#focus ? 0.5 : 1;
    nodes.forEach(node => this.#drawNode(node));
    pen.globalAlpha = 1;
    this.#stroke(this.#focus?.conflicts ?? [], mapColours.conflict, 1.6);
    this.#stroke(this.#focus?.chosen ?? [], mapColours.chosen, 4);
    const inSight = this.#labelOrder.filter(node => this.#frame.holds(node, this.#zoom));
    const others = this.#marked.filter(finding => !this.#chosen.includes(finding));
    const badges = this.#marks.draw(pen, this.#at, this.#chosen, others, inSight.map(this.#at));
    const named = new Set([...endsOf(this.#focus?.chosen ?? []), ...nodesOf(this.#chosen)]);
    drawNames(pen, this.#at, named, inSight, badges);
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
    if (Math.hypot(x2 - x1, y2 - y1) >= 16) return;
    const pen = Object.assign(this.#pen, { strokeStyle: mapColours.bottleneck, lineWidth: 2 });
    pen.beginPath();
    pen.arc((x1 + x2) / 2, (y1 + y2) / 2, 12, 0, 2 * Math.PI);
    pen.stroke();
  }

  #drawNode(node) {
    const change = this.#changes.get(node);
    const isIdle = this.#idle.has(node) && !node.gateway;
    const [[x, y], radius] = [this.#at(node), (change ? 6.5 : isIdle ? 3.5 : 5) * this.#scale];
    const colour = change ? changeColour(change) : isIdle ? mapColours.muted : mapColours.ink;
    const pen = Object.assign(this.#pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1 });
    pen.beginPath();
    if (change?.loss) {
      for (const slope of [radius, -radius]) {
        pen.moveTo(x - 0.8 * radius, y - 0.8 * slope);
        pen.lineTo(x + 0.8 * radius, y + 0.8 * slope);
      }
      pen.lineWidth = 0.4 * radius;
      pen.stroke();
      return;
    }
    if (node.gateway) pen.rect(x - radius - 2, y - radius - 2, 2 * radius + 4, 2 * radius + 4);
    else pen.arc(x, y, node.guessed && change ? 0.8 * radius : radius, 0, 2 * Math.PI);
    if (node.guessed) Object.assign(pen, { fillStyle: 'white', lineWidth: change ? 0.5 * radius : 1 });
    pen.fill();
    if (node.guessed) pen.stroke();
  }

  /** The badge or node under the pointer, in words. */
  #describe([x, y]) {
    const finding = this.#marks.findingAt([x, y]);
    if (finding || !this.#frame) return finding?.name ?? '';
    const distance = node => Math.hypot(this.#at(node)[0] - x, this.#at(node)[1] - y);
    const node = d3.least(this.#model.nodes, distance);
    if (distance(node) > 8) return '';
    const change = this.#changes.get(node);
    return change ? `${node.name}: ${figure(change.before)} → ${figure(change.after)} Mbit/s` : node.name;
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
