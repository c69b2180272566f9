// Laying out a directed graph in columns, after Sugiyama: break the cycles, assign columns,
// order each to spare crossings, then straighten the edges.

const COLUMN_GAP = 52, ROW_GAP = 12, MARGIN = 14;
const GRAVITY = 0.94; // draws the parts of a graph together where no edge does

// layOut gives each box ({width, height}) an x and a y for its left middle, and each
// edge ({from, to}) its points. It returns the size of the whole.
function layOut(boxes, edges) {
  for (const box of boxes) Object.assign(box, {before: [], after: []});
  const order = finishOrder(boxes, edges);
  const arcs = edges.filter(e => e.from !== e.to).map(edge => {
    const backward = edge.from.finish < edge.to.finish;
    return {edge, backward, tail: backward ? edge.to : edge.from, head: backward ? edge.from : edge.to};
  });
  assignColumns(order, arcs);
  const columns = [];
  const put = box => (columns[box.column] ??= []).push(box);
  order.toReversed().forEach(put);
  for (const arc of arcs) thread(arc, put);
  const filled = columns.filter(Boolean);
  untangle(filled);
  const size = place(filled);
  for (const {edge, backward, path} of arcs) {
    const points = path.flatMap(box => [[box.x, box.y], [box.x + box.width, box.y], [box.x + box.span, box.y]]).slice(1, -2);
    edge.points = backward ? points.reverse().map(([x, y]) => [x, y + 8]) : points;
  }
  for (const edge of edges) edge.points ??= loop(edge.from);
  return size;
}

const loop = ({x, y, width}) => [[x + width, y - 8], [x + width + 14, y - 8], [x + width + 14, y + 8], [x + width, y + 8]];

// finishOrder searches depth first. Only an edge that closes a cycle leads to a later box.
function finishOrder(boxes, edges) {
  const next = new Map(), seen = new Set(), order = [];
  for (const edge of edges) push(next, edge.from, edge.to);
  const visit = box => {
    if (seen.has(box)) return;
    seen.add(box);
    next.get(box)?.forEach(visit);
    box.finish = order.push(box);
  };
  boxes.toReversed().forEach(visit);
  return order;
}

// assignColumns puts each box as near to what it leads to as it can. People keep to the first column.
function assignColumns(order, arcs) {
  const heads = new Map();
  for (const {tail, head} of arcs) push(heads, tail, head);
  for (const box of order) box.column = 0;
  for (const box of order.toReversed()) {
    for (const head of heads.get(box) ?? []) head.column = Math.max(head.column, box.column + 1);
  }
  const last = Math.max(...order.map(box => box.column));
  for (const box of order) {
    if (box.side === 'last') box.column = last;
    else if (box.side !== 'first' && heads.has(box)) box.column = Math.min(...heads.get(box).map(head => head.column)) - 1;
  }
}

// thread gives an arc a thin box in each column that it crosses, so that it passes between the others.
function thread(arc, put) {
  arc.path = [arc.tail];
  for (let column = arc.tail.column + 1; column < arc.head.column; column++) {
    const gap = {column, width: 0, height: 0, before: [], after: []};
    put(gap);
    arc.path.push(gap);
  }
  arc.path.push(arc.head);
  arc.path.slice(1).forEach((box, i) => {
    box.before.push(arc.path[i]);
    arc.path[i].after.push(box);
  });
}

const mean = (boxes, key) => boxes.reduce((sum, box) => sum + box[key], 0) / boxes.length;

// untangle sorts each column by where its neighbours are, to and fro, and keeps the best order seen.
function untangle(columns) {
  const renumber = column => column.forEach((box, row) => { box.row = row; });
  columns.forEach(renumber);
  let best, fewest = Infinity;
  for (let sweep = 0; sweep < 12 && fewest > 0; sweep++) {
    const side = sweep % 2 ? 'after' : 'before';
    for (const column of sweep % 2 ? columns.toReversed() : columns) {
      for (const box of column) box.pull = box[side].length ? mean(box[side], 'row') : box.row;
      renumber(column.sort((a, b) => a.pull - b.pull));
    }
    const found = columns.reduce((sum, column) => sum + crossings(column), 0);
    if (found < fewest) [best, fewest] = [columns.map(column => [...column]), found];
  }
  columns.splice(0, columns.length, ...best);
}

function crossings(column) {
  const ended = []; // how many of the edges so far end in each row
  let total = 0;
  for (const box of column) {
    for (const {row} of box.after) for (let below = row + 1; below < ended.length; below++) total += ended[below] ?? 0;
    for (const {row} of box.after) ended[row] = (ended[row] ?? 0) + 1;
  }
  return total;
}

function place(columns) {
  let x = MARGIN;
  for (const column of columns) {
    const span = Math.max(...column.map(box => box.width));
    for (const box of column) Object.assign(box, {x, span, y: 0, width: box.height ? span : 0});
    x += span + COLUMN_GAP + Math.min(column.reduce((sum, box) => sum + box.after.length, 0), 40);
    settle(column, () => 0);
  }
  for (let sweep = 0; sweep < 24; sweep++) {
    for (const column of sweep % 2 ? columns.toReversed() : columns) {
      settle(column, box => box.before.length + box.after.length ? GRAVITY * mean([...box.before, ...box.after], 'y') : 0);
    }
  }
  const all = columns.flat();
  const top = all.reduce((least, box) => Math.min(least, box.y - box.height / 2), Infinity) - MARGIN;
  for (const box of all) box.y -= top;
  const [last] = columns.at(-1);
  return {width: last.x + last.span + 2 * MARGIN, height: all.reduce((most, box) => Math.max(most, box.y + box.height / 2), 0) + MARGIN};
}

// settle moves a column's boxes as near to their wishes as their order allows: boxes that
// would overlap move as one run, to the mean of their wishes.
function settle(column, wish) {
  const runs = [];
  let offset = 0;
  column.forEach((box, i) => {
    if (i > 0) offset += (column[i - 1].height + box.height) / 2 + (box.height || column[i - 1].height ? ROW_GAP : ROW_GAP / 2);
    box.offset = offset;
    let run = {boxes: [box], sum: wish(box) - offset};
    while (runs.length && runs.at(-1).sum / runs.at(-1).boxes.length > run.sum / run.boxes.length) {
      const above = runs.pop();
      run = {boxes: above.boxes.concat(run.boxes), sum: above.sum + run.sum};
    }
    runs.push(run);
  });
  for (const {boxes, sum} of runs) for (const box of boxes) box.y = sum / boxes.length + box.offset;
}
