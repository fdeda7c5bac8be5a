"use strict";

const AXIS = 76, FOOT = 18, INK = "#1d2433", FONT = "11px ui-monospace, Menlo, Consolas, monospace";

// A Chart draws tiles against time. The lower canvas holds them all and changes only with the view;
// the upper holds the highlights, so that a hover costs little however many tiles there are.
//
// A tile is {id, from, to, low, high, colour, depth}: two instants, two heights, and how deep it is nested.
class Chart {
  constructor(element, time, {tiles, frames = [], height, limit, marks, name, zoomsHeight}) {
    Object.assign(this, {element, time, tiles, frames, height, limit, marks, name, zoomsHeight, low: 0, high: height});
    [this.base, this.overlay] = [0, 1].map(() => element.appendChild(document.createElement("canvas")));
  }

  x(position) { return AXIS + (position - this.time.low) / (this.time.high - this.time.low) * this.width; }
  y(height) { return 6 + (this.high - height) / (this.high - this.low) * this.tall; }
  positionAt(x) { return this.time.low + (x - AXIS) / this.width * (this.time.high - this.time.low); }
  heightAt(y) { return this.high - (y - 6) / this.tall * (this.high - this.low); }

  // rectangle returns [left, top, width, height], at least a pixel each way, or null if the tile is out of view.
  rectangle(tile) {
    const left = Math.max(this.x(this.time.positions[tile.from]), AXIS - 9), right = Math.min(this.x(this.time.positions[tile.to]), AXIS + this.width + 9);
    const top = Math.max(this.y(tile.high), -9), bottom = Math.min(this.y(tile.low), this.tall + 15);
    if (right < left || bottom < top) return null;
    const inset = Math.min(2 * tile.depth, (right - left) / 12, (bottom - top) / 12);
    return [left + inset, top + inset, Math.max(right - left - 2 * inset, 1), Math.max(bottom - top - 2 * inset, 1)];
  }

  // tileAt returns the topmost tile under a point, or else one that is within two pixels.
  tileAt(x, y) {
    if (x < AXIS) return undefined;
    const within = slack => this.shown.findLast(({box: [left, top, width, height]}) =>
      x >= left - slack && x <= left + width + slack && y >= top - slack && y <= top + height + slack);
    return (within(0) ?? within(2))?.tile;
  }

  clear(canvas) {
    const scale = devicePixelRatio, pen = canvas.getContext("2d");
    canvas.width = this.element.clientWidth * scale;
    canvas.height = this.element.clientHeight * scale;
    pen.scale(scale, scale);
    pen.font = FONT;
    return pen;
  }

  clip(pen) {
    pen.beginPath();
    pen.rect(AXIS - 2, 4, this.width + 4, this.tall + 4);
    pen.clip();
  }

  draw() {
    this.width = this.element.clientWidth - AXIS - 4;
    this.tall = this.element.clientHeight - FOOT - 6;
    this.shown = this.tiles.map(tile => ({tile, box: this.rectangle(tile)})).filter(shown => shown.box);
    const pen = this.clear(this.base);
    this.drawAxes(pen);
    this.clip(pen);
    this.paint(pen, this.shown, "#475467", 0.5);
    pen.setLineDash([4, 3]);
    pen.lineWidth = 1;
    for (const box of this.frames.map(frame => this.rectangle(frame))) {
      if (box && box[2] > 8 && box[3] > 8) pen.strokeRect(...box);
    }
    if (this.limit < this.high) {
      pen.fillStyle = "#c01f1f";
      pen.fillRect(AXIS, this.y(this.limit) - 1, this.width, 2);
      pen.fillText("capacity", AXIS + 4, this.y(this.limit) - 5);
    }
  }

  drawAxes(pen) {
    pen.fillStyle = "#f6f7f9";
    pen.fillRect(AXIS, 6, this.width, this.tall);
    pen.fillStyle = "#5b6577";
    pen.textAlign = "right";
    for (const [height, text] of this.marks(this.low, this.high)) pen.fillText(text, AXIS - 6, this.y(height) + 4, AXIS - 8);
    for (const [position, text] of this.time.marks(this.width / 130)) {
      const x = this.x(position);
      pen.textAlign = x > AXIS + this.width - 40 ? "right" : "center";
      pen.fillRect(x, this.tall + 6, 1, 4);
      pen.fillText(text, x, this.tall + 21);
    }
    pen.textAlign = "left";
  }

  paint(pen, shown, outline, lineWidth) {
    Object.assign(pen, {strokeStyle: outline, lineWidth});
    let last = [];
    for (const {tile, box} of shown) {
      if (box[2] === 1 && box.every((side, i) => Math.abs(side - last[i]) < 0.5)) continue;
      last = box;
      pen.fillStyle = tile.colour;
      pen.fillRect(...box);
      if (box[2] > 3 && box[3] > 3 || shown.length < 50) pen.strokeRect(...box);
      if (box[2] > 30 && box[3] > 13) this.label(pen, tile, box);
    }
  }

  label(pen, tile, [left, top, width]) {
    const room = Math.floor((width - 6) / 6.7), name = this.name(tile.id);
    pen.fillStyle = INK;
    pen.fillText(name.length <= room ? name : room < 12 ? name.slice(0, room - 1) + "…" : "…" + name.slice(1 - room), Math.max(left, AXIS) + 3, Math.max(top, 6) + 12);
  }

  // highlight fades all but the tiles of these ids. Without a set it fades none.
  highlight(ids) {
    const pen = this.clear(this.overlay);
    if (!ids) return;
    this.clip(pen);
    pen.fillStyle = "#ffffffa8";
    pen.fillRect(0, 0, AXIS + this.width + 4, this.tall + 8);
    this.paint(pen, this.shown.filter(shown => ids.has(shown.tile.id)), INK, 1.2);
  }

  // band shows what a drag from one point to another would zoom to.
  band([x0, y0], [x1, y1]) {
    const pen = this.clear(this.overlay), both = this.zoomsHeight && Math.abs(y1 - y0) > 12;
    pen.fillStyle = "#2563eb33";
    pen.fillRect(x0, both ? y0 : 6, x1 - x0, both ? y1 - y0 : this.tall);
  }

  zoom([x0, y0], [x1, y1]) {
    const span = (a, b, end) => [Math.max(Math.min(a, b), 0), Math.min(Math.max(a, b), end)];
    const [start, end] = span(this.positionAt(x0), this.positionAt(x1), this.time.positions.at(-1));
    const [low, high] = span(this.heightAt(y0), this.heightAt(y1), this.height);
    if (Math.abs(x1 - x0) > 4 && end > start) Object.assign(this.time, {low: start, high: end});
    if (this.zoomsHeight && Math.abs(y1 - y0) > 12 && high - low >= 1) Object.assign(this, {low, high});
  }
}

// steps returns about count whole multiples of a power of base, or of its half or fifth, between low and high.
function steps(low, high, count, base) {
  const power = base ** Math.ceil(Math.log((high - low) / count) / Math.log(base));
  const step = Math.max(1, [power / 5, power / 2, power].find((s, i) => (base === 10 || i > 0) && s * count >= high - low) ?? power);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.max(0, Math.floor(high / step) - first + 1)}, (_, i) => (first + i) * step);
}

