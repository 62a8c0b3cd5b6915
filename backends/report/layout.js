// A graph is a Map from each photon to the Set of its neighbours. A place is [x, y].

function distancesFrom(graph, start) {
  const found = new Map([[start, 0]]);
  for (const [v, distance] of found) {
    for (const w of graph.get(v)) if (!found.has(w)) found.set(w, distance + 1);
  }
  return found;
}

function pieces(graph) {
  const seen = new Set(), found = [];
  for (const v of graph.keys()) {
    if (seen.has(v)) continue;
    found.push([...distancesFrom(graph, v).keys()]);
    found.at(-1).forEach(w => seen.add(w));
  }
  return found.sort((a, b) => b.length - a.length);
}

// Stress minimization by stochastic gradient descent (Zheng, Pawar and Goodman).
function layOutPiece(graph, piece) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const places = piece.map(() => [random(), random()]), pairs = [];
  let diameter = 1;
  piece.forEach((v, i) => {
    const distances = distancesFrom(graph, v);
    for (let j = 0; j < i; j++) {
      const other = Math.floor(random() * (pairs.length + 1));  // shuffles as it goes
      pairs.push(pairs[other]);
      pairs[other] = [i, j, distances.get(piece[j])];
      diameter = Math.max(diameter, pairs[other][2]);
    }
  });
  const turns = piece.length < 60 ? 80 : 25;
  for (let turn = 0; turn < turns; turn++) {
    const rate = diameter ** 2 * (0.02 / diameter ** 2) ** (turn / (turns - 1));
    for (const [i, j, wanted] of pairs) {
      const a = places[i], b = places[j], dx = a[0] - b[0], dy = a[1] - b[1];
      const actual = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const move = Math.min(1, rate / (wanted * wanted)) * (actual - wanted) / (2 * actual);
      a[0] -= move * dx; a[1] -= move * dy; b[0] += move * dx; b[1] += move * dy;
    }
  }
  return places;
}

function centred(places) {
  const mean = axis => places.reduce((sum, place) => sum + place[axis], 0) / places.length;
  const x = mean(0), y = mean(1);
  return places.map(place => [place[0] - x, place[1] - y]);
}

// Turn or mirror a piece to look as it last did, so that the eye can follow; else lay it flat.
function orient(places, earlier) {
  const known = places.map((_, i) => i).filter(i => earlier[i]);
  const turned = (some, angle) => some.map(([x, y]) =>
    [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)]);
  if (known.length < 6) {
    let along = 0, across = 0;
    for (const [x, y] of centred(places)) { along += x * x - y * y; across += 2 * x * y; }
    return turned(places, -Math.atan2(across, along) / 2);
  }
  const goals = centred(known.map(i => earlier[i]));
  const fits = [places, places.map(([x, y]) => [x, -y])].map(option => {
    let dot = 0, cross = 0;
    known.forEach((i, k) => {
      dot += option[i][0] * goals[k][0] + option[i][1] * goals[k][1];
      cross += option[i][0] * goals[k][1] - option[i][1] * goals[k][0];
    });
    return { score: Math.hypot(dot, cross), places: turned(option, Math.atan2(cross, dot)) };
  });
  return fits[+(fits[1].score > fits[0].score)].places;
}

// The place of each photon, with the pieces in rows, and the size of the whole.
function layOut(graph, earlier) {
  const parts = pieces(graph).map(piece => {
    const places = orient(layOutPiece(graph, piece), piece.map(v => earlier.get(v)));
    const least = axis => Math.min(...places.map(place => place[axis]));
    const size = axis => Math.max(...places.map(place => place[axis])) - least(axis) + 1;
    return { piece, places, left: least(0), top: least(1), width: size(0), height: size(1) };
  });
  const area = parts.reduce((sum, part) => sum + part.width * part.height, 0);
  const limit = Math.max(8, 1.4 * Math.sqrt(area), ...parts.map(part => part.width));
  const all = new Map();
  let x = 0, y = 0, width = 0, height = 0;
  for (const part of parts) {
    if (x + part.width > limit) [x, y] = [0, height];
    part.piece.forEach((v, i) =>
      all.set(v, [x + 0.5 + part.places[i][0] - part.left, y + 0.5 + part.places[i][1] - part.top]));
    x += part.width;
    width = Math.max(width, x);
    height = Math.max(height, y + part.height);
  }
  return { places: all, width, height };
}
