/* global goldenAngle */
/* exported MapFrame */

/** Where nodes stand on a canvas: those to be framed fill it, and any that would cover each other move apart. */
class MapFrame {
  static #margin = [50, 30];
  /** Pixels between the middles of two nodes at full size, which leaves room to see a link between them. */
  static #spacing = 24;
  /** A frame that would lose no more than this share of its scale by holding all nodes holds them all. */
  static #affordableLoss = 0.25;
  #nodes; #links; #size; #factor; #middle; #crowding;
  #shifts = new Map();

  /** `size` is the canvas's width and height. */
  constructor(nodes, links, wanted, size) {
    this.#nodes = nodes;
    this.#links = links;
    this.#size = size;
    const home = node => [node.x, node.y];
    const [close, whole] = [wanted, nodes].map(some => this.#fit(some.map(home)).factor);
    const framed = Number.isFinite(close) && whole < (1 - MapFrame.#affordableLoss) * close ? wanted : nodes;
    const { factor, middle } = this.#fit(framed.map(home));
    this.#factor = Number.isFinite(factor) ? factor : 1;
    this.#middle = middle;
    this.#crowding = Math.sqrt(framed.length) / 10;
    // A crowd at the edge spills over it.
    const spread = this.#fit(framed.map(node => this.at(node, d3.zoomIdentity)));
    if (spread.factor > 0.99) return;
    this.#middle = middle.map((value, axis) => value + (spread.middle[axis] - size[axis] / 2) / this.#factor);
    this.#factor *= spread.factor;
    this.#shifts.clear();
  }

  /** Pixels for one unit of the nodes' x and y. */
  factor(zoom) {
    return this.#factor * zoom.k;
  }

  /** Marks shrink where nodes are many, and grow again with the zoom. */
  markScale({ k }) {
    return Math.max(0.3, Math.min(1, k / this.#crowding));
  }

  at(node, zoom) {
    const [x, y] = zoom.apply(this.#home(node));
    const [dx, dy] = this.#shiftsAt(zoom).get(node);
    return [x + dx, y + dy];
  }

  holds(node, zoom = d3.zoomIdentity) {
    return this.at(node, zoom).every((value, axis) => value >= 0 && value <= this.#size[axis]);
  }

  /** Whether a node is drawn off its place by more than its radius. */
  moves(node) {
    return Math.hypot(...this.#shiftsAt(d3.zoomIdentity).get(node)) > 5;
  }

  /** The zoom that brings some nodes to the middle, with their surroundings. */
  zoomTo(nodes) {
    const { factor, middle: [x, y] } = this.#fit(nodes.map(node => this.#home(node)));
    return d3.zoomIdentity.translate(this.#size[0] / 2, this.#size[1] / 2)
      .scale(Math.max(1, Math.min(20, 0.65 * factor))).translate(-x, -y);
  }

  #home({ x, y }) {
    return [x, y].map((value, axis) => this.#size[axis] / 2 + this.#factor * (value - this.#middle[axis]));
  }

  /** The factor is not finite unless two points differ. */
  #fit(points) {
    const extents = [0, 1].map(axis => d3.extent(points, point => point[axis]));
    const room = this.#size.map((length, axis) => Math.max(length / 2, length - 2 * MapFrame.#margin[axis]));
    return {
      factor: Math.min(...extents.map(([low, high], axis) => room[axis] / (high - low))),
      middle: extents.map(([low, high]) => (low + high) / 2),
    };
  }

  /** Worked out once for each doubling of the zoom, so that nodes go back to their places as room appears. */
  #shiftsAt({ k }) {
    const level = Math.floor(Math.log2(k));
    if (!this.#shifts.has(level)) this.#shifts.set(level, this.#spread(2 ** level));
    return this.#shifts.get(level);
  }

  #spread(k) {
    // Once marks have their full size, further zoom makes room for names.
    const growth = Math.max(1, Math.min(4, Math.sqrt(k / Math.max(1, this.#crowding))));
    const spacing = MapFrame.#spacing * this.markScale({ k }) * growth;
    const bodies = new Map(this.#nodes.map(node => {
      const home = this.#home(node).map(value => k * value);
      return [node, { home, x: home[0], y: home[1] }];
    }));
    // Those in one place start on a sunflower's spiral, which needs no luck to come apart.
    for (const crowd of d3.group(bodies.values(), body => String(body.home.map(Math.round))).values()) {
      crowd.forEach((body, index) => {
        body.x += 0.5 * spacing * Math.sqrt(index) * Math.cos(goldenAngle * index);
        body.y += 0.5 * spacing * Math.sqrt(index) * Math.sin(goldenAngle * index);
      });
    }
    const short = this.#links.map(link => ({ source: bodies.get(link.source), target: bodies.get(link.target) }))
      .filter(({ source: { home: one }, target: { home: other } }) =>
        Math.hypot(one[0] - other[0], one[1] - other[1]) < spacing);
    const ticks = Math.max(10, Math.min(100, Math.round(30_000 / bodies.size)));
    d3.forceSimulation([...bodies.values()]).stop()
      .alphaDecay(1 - 0.001 ** (1 / ticks))
      .force('links', d3.forceLink(short).distance(spacing))
      .force('x', d3.forceX(body => body.home[0]))
      .force('y', d3.forceY(body => body.home[1]))
      .force('apart', d3.forceCollide(spacing / 2))
      .tick(ticks);
    return new Map([...bodies].map(([node, { x, y, home }]) => [node, [x - home[0], y - home[1]]]));
  }
}
