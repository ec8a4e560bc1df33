/** Runs in the page, and keeps what the canvas was last told to draw. */
export function recordDrawing() {
  const pen = globalThis.CanvasRenderingContext2D.prototype;
  let path;
  const before = (name, record) => {
    const original = pen[name];
    pen[name] = function (...args) {
      record(this, ...args);
      return original.apply(this, args);
    };
  };
  before('scale', () => { globalThis.drawing = { dots: [], lines: [], texts: [] }; });
  before('beginPath', () => { path = { points: [] }; });
  before('arc', (_, x, y) => { path.middle = { x, y }; });
  before('rect', (_, x, y, width, height) => { path.middle = { x: x + width / 2, y: y + height / 2 }; });
  for (const name of ['moveTo', 'lineTo']) before(name, (_, x, y) => path.points.push({ x, y }));
  before('fill', ({ fillStyle: colour }) => path.middle && globalThis.drawing.dots.push({ ...path.middle, colour }));
  before('stroke', one => globalThis.drawing.lines.push({ points: path.points, dashed: one.getLineDash().length > 0 }));
  before('fillText', (_, text, x, y) => globalThis.drawing.texts.push({ text, x, y }));
}

/** The map once it has settled: dots in the order of the nodes, lines, texts, and crosses by their middles. */
export async function drawingOf(page) {
  const drawing = await page.evaluate(() => new Promise(resolve => {
    globalThis.requestAnimationFrame(() => globalThis.requestAnimationFrame(() => resolve(globalThis.drawing)));
  }));
  const crosses = drawing.lines.filter(({ points }) => points.length === 4).map(({ points }) => middle(...points));
  return { ...drawing, crosses };
}

export const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
export const middle = (one, other) => ({ x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 });
