// Finds room for symbols and words on the map, so that none hides another.

const CELL = 48;
const LABEL_FONT = '"Segoe UI", "Liberation Sans", Arial, sans-serif';
const LONGEST_LABEL = 30;
const WATER_INK = "#1f5c8b";
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [0.8, -0.8], [0.8, 0.8], [-0.8, -0.8], [-0.8, 0.8]];

const boxAround = (x, y, halfWidth, halfHeight = halfWidth) => [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
const shortened = (text) => ([...text].length > LONGEST_LABEL ? `${[...text].slice(0, LONGEST_LABEL - 1).join("")}…` : text);

/** The boxes [left, top, right, bottom] that are taken. Words stay inside `frame`. */
class Room {
  constructor(frame, covers) {
    this.frame = frame;
    this.cells = new Map();
    this.covers = covers;
  }

  *cellsOf([left, top, right, bottom]) {
    for (let x = Math.floor(left / CELL); x * CELL <= right; x++) {
      for (let y = Math.floor(top / CELL); y * CELL <= bottom; y++) yield x * 1e4 + y;
    }
  }

  isFree(box) {
    for (const cell of this.cellsOf(box)) {
      if (this.cells.get(cell)?.some((other) => overlap(box, other))) return false;
    }
    return true;
  }

  isInSight(box) {
    const [left, top, right, bottom] = this.frame;
    return box[0] >= left && box[1] >= top && box[2] <= right && box[3] <= bottom && !this.covers.some((cover) => overlap(box, cover));
  }

  fits(box) {
    return this.isInSight(box) && this.isFree(box);
  }

  take(box) {
    for (const cell of this.cellsOf(box)) this.cells.set(cell, [...(this.cells.get(cell) ?? []), box]);
  }

  /** Takes the nearest free place beside a symbol, at one of the `gaps`; returns its middle. */
  takeBeside({ x, y, radius }, width, height, gaps) {
    for (const gap of gaps) {
      for (const [across, down] of SIDES) {
        const middle = [x + across * (radius + gap) + (Math.sign(across) * width) / 2, y + down * (radius + gap) + (Math.sign(down) * height) / 2];
        const box = boxAround(...middle, width / 2, height / 2);
        if (!this.fits(box)) continue;
        this.take(box);
        return { x: middle[0], y: middle[1], gap };
      }
    }
    return null;
  }
}

const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** Centred on a point, with a white rim. The font is already set, since the text was measured. */
function paintWords(context, x, y, text, colour = INK) {
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.strokeStyle = "rgb(255 255 255 / .9)";
  context.lineJoin = "round";
  context.lineWidth = 3.5;
  context.strokeText(text, x, y);
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** Words beside a symbol, if there is room. */
function labelBeside(context, room, symbol, words, { style = "600 12px", colour = INK, gaps = [3] } = {}) {
  const text = shortened(words);
  context.font = `${style} ${LABEL_FONT}`;
  const place = room.takeBeside(symbol, context.measureText(text).width + 3, 15, gaps);
  if (place) paintWords(context, place.x, place.y, text, colour);
  return place;
}

/** A rank in a dark tag, on a line to its barrier if it has to stand further off. */
function rankBeside(context, room, symbol, rank) {
  if (!room.isInSight(boxAround(symbol.x, symbol.y, 0))) return;
  context.font = `bold 11px ${LABEL_FONT}`;
  const text = ordinal(rank);
  const width = context.measureText(text).width + 9;
  const place = room.takeBeside(symbol, width, 16, [2, 12, 24, 40]);
  if (!place) return;
  paintLeader(context, symbol, place);
  context.fillStyle = INK;
  context.beginPath();
  context.roundRect(place.x - width / 2, place.y - 7.5, width, 15, 4);
  context.fill();
  context.fillStyle = "#fff";
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillText(text, place.x, place.y + 0.5);
}

/** Drawn beneath all that is on the sheet already. */
function paintLeader(context, from, to) {
  context.globalCompositeOperation = "destination-over";
  strokeWith(context, new Path2D(`M${from.x} ${from.y}L${to.x} ${to.y}`), INK, 1);
  context.globalCompositeOperation = "source-over";
}
