// Orbits of a map and what they settle on. Nothing here touches the page.

// A step of a forced model's map is a whole period, so fewer of them are taken.
const THINNING = Math.min(Math.ceil(config.period / 12), 10);
const TRANSIENT = 3 * Math.round(1000 / THINNING);
const KEPT = TRANSIENT;
const LONGEST = Math.floor(KEPT / 4); // the longest period that is sought
const ESCAPE = 1e50; // times the size of the start
const CHAOS = 0.005 * THINNING; // the largest exponent that a regular orbit shows in a run of this length
const REPEATS = 1e-7; // two states this close, beside the size of the variable, are the same
const NUDGE = 2e-15; // the share of a variable that a nudge may take off it
const UNDERFLOW = 1e-150; // the square of a smaller number may be lost
const ORDINARY = 1e80; // a float is safe to multiply if its size is within this factor of 1
const ORDINARY_LOG = 180; // the logarithm of a size that is safely within that
const LOG_OF_ZERO = -1e200; // a wide number with a lower logarithm is zero

// These are changes in the logarithm of a variable.
const TROUGH = 14; // a fall and a rise by about a million
const VANISHED = 16; // a fall by about ten million
const CLIMB = 0.1; // a rise by about a tenth

// A wide number [m, e] stands for m exp(e), and cannot underflow. At ordinary sizes e is 0.
function widen(m, e = 0) {
  if (m === 0 || (e === 0 && Math.abs(m) > 1 / ORDINARY && Math.abs(m) < ORDINARY)) return [m, 0];
  const log = Math.log(Math.abs(m)) + e;
  if (log < LOG_OF_ZERO) return [0, 0];
  return Math.abs(log) < ORDINARY_LOG ? [Math.sign(m) * Math.exp(log), 0] : [Math.sign(m), log];
}
const narrow = ([m, e]) => (e ? m * Math.exp(e) : m);
const logSize = ([m, e]) => Math.log(Math.abs(m)) + e;
const times = (...factors) => factors.reduce((a, b) => widen(a[0] * b[0], a[1] + b[1]));
const over = (a, b) => widen(a[0] / b[0], a[1] - b[1]);
const power = ([m, e], k) => (e ? widen(m ** narrow(k), e * narrow(k)) : widen(m ** narrow(k)));
const wideExp = (a) => (Math.abs(narrow(a)) < ORDINARY_LOG ? [Math.exp(narrow(a)), 0] : widen(1, narrow(a)));
const wideExpm1 = (a) => (a[1] < 0 ? a : widen(Math.expm1(narrow(a))));
const plus = (...terms) =>
  terms.reduce((a, b) => {
    if (a[0] === 0 || b[0] === 0) return a[0] === 0 ? b : a;
    const e = Math.max(a[1], b[1]);
    return widen(narrow([a[0], a[1] - e]) + narrow([b[0], b[1] - e]), e);
  });
const minus = (a, [m, e]) => plus(a, [-m, e]);

const bounded = (state, start) => state.every((x, i) => Math.abs(x) <= ESCAPE * (Math.abs(start[i]) || 1));

// The start and the states after it. Fewer than steps + 1 of them means that the orbit escaped.
// An orbit that loses a variable to underflow or rounding is repeated with more care.
function iterate(map, start, steps) {
  const states = [start];
  for (let state = map.step(start); states.length <= steps && bounded(state, start); state = map.step(state)) {
    states.push(state);
  }
  const lost = states.at(-1).some((x, i) => Math.abs(x) < UNDERFLOW && start[i] !== 0 && !map.clocks[i]);
  return lost ? iterateNudged(map, start, steps) : states;
}

// The same in wide numbers, which each state keeps as `wide`. A nudge of a few rounding errors at
// each step stops the orbit from staying on a repeller.
function iterateNudged(map, start, steps) {
  const states = [start];
  let [wide, seed] = [start.map((x) => widen(x)), 1];
  const nudge = () => 1 - NUDGE * (0.125 + (seed = (seed * 16807) % 2147483647) / 2147483647);
  while (states.length <= steps) {
    wide = map.wide.step(wide).map(([m, e], i) => [map.clocks[i] ? m : m * nudge(), e]);
    const state = Object.assign(wide.map(narrow), { wide });
    if (!bounded(state, start)) break;
    states.push(state);
  }
  return states;
}

const wideState = (state) => state.wide ?? state.map((x) => widen(x));

// An orbit without the leaps of its escape, which would hide the rest.
function approach(states) {
  const sizes = states.map((state) => Math.hypot(...state));
  const usual = sizes.slice(0, Math.ceil(sizes.length / 2)).sort((a, b) => a - b)[sizes.length >> 2];
  return states.filter((_, n) => sizes[n] <= 3 * usual);
}

// Whether variable i has deep troughs, is dying out or is still climbing, after the transient.
function course(states, i) {
  const logs = states.map((state) => logSize(wideState(state)[i]));
  const kept = logs.slice(TRANSIENT);
  let [low, high, rise, fall] = [kept[0], kept[0], 0, 0];
  for (const log of kept) {
    [low, high] = [Math.min(low, log), Math.max(high, log)];
    [rise, fall] = [Math.max(rise, log - low), Math.max(fall, high - log)];
  }
  const oneSign = new Set(states.slice(TRANSIENT).map((state) => Math.sign(wideState(state)[i][0]))).size === 1;
  const troughs = oneSign && Math.min(rise, fall) > Math.max(TROUGH, (high - low) / 4);
  const climbing = fall === 0 && rise > CLIMB;
  const vanished = Math.max(...kept.slice(-100)) <= Math.max(...logs) - VANISHED;
  return { troughs, climbing, dying: vanished && !troughs && !climbing };
}

// The least period of the last states, each variable being judged on its own scale, or null.
function period(map, states, courses) {
  const repeats = (k) =>
    courses.every(({ dying }, i) => {
      const turn = Math.abs(map.turns[i]);
      if (map.counters[i] || (dying && !turn)) return true;
      const recent = states.slice(-k - Math.max(k, 16)).map((state) => state[i]);
      const size = turn || Math.max(...recent.map(Math.abs));
      const gap = (d) => Math.abs(turn ? d - turn * Math.round(d / turn) : d);
      return recent.slice(k).every((x, n) => gap(x - recent[n]) < REPEATS * size);
    });
  for (let k = 1; k <= LONGEST; k++) if (repeats(k)) return k;
  return null;
}

// The largest exponent after the transient, and over the last third of that. A clock is left out,
// and a variable with troughs is measured by its relative change.
function largestExponents(map, states, courses) {
  let v = states[0].map((_, i) => widen(map.clocks[i] ? 0 : Math.cos(i + 1)));
  const logs = states.map((state, n) => {
    const wide = wideState(state);
    if (n <= TRANSIENT && v.every(([m]) => !m)) v = v.map((_, i) => widen(1 - map.clocks[i]));
    const log = Math.max(...v.map((x, i) => logSize(x) - (courses[i].troughs ? logSize(wide[i]) : 0)));
    v = map.wide.jacobian(wide).map((row) => plus(...row.map((x, i) => times(x, v[i]))));
    return log;
  });
  const mean = (steps) => (logs.at(-1) === -Infinity ? -Infinity : (logs.at(-1) - logs.at(-1 - steps)) / steps);
  return [mean(KEPT), mean(KEPT / 3)];
}

// The orbit from a start, and its fate. A cycle has a period only if its exponent lets it attract.
function follow(map, start, run = iterate) {
  const orbit = run(map, start, TRANSIENT + KEPT);
  if (orbit.length <= TRANSIENT + KEPT) return { orbit, escaped: true, period: null };
  const courses = start.map((_, i) => course(orbit, i));
  const [exponent, late] = largestExponents(map, orbit, courses);
  const found = period(map, orbit, courses);
  const unstable = found !== null && late > CHAOS;
  if (unstable && run === iterate) return follow(map, start, iterateNudged);
  const climbing = courses.some((each, i) => each.climbing && !map.clocks[i]);
  const chaotic = exponent > CHAOS && late > CHAOS && !climbing;
  return { orbit, escaped: false, period: unstable ? null : found, unstable, chaotic, exponent };
}
