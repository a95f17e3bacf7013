// The map of a forced model over one period, from its map of single steps, by the chain rule.

// `single` makes the map of single steps. Its variables are the n of the model, then any copies
// that a control holds, then the time. The last parameter is the weight of hybrid control.
const overPeriod = (single, period, n) => (p) => {
  const map = single(p);
  const weight = p.at(-1);
  const own = (state) => state.slice(0, n);
  const begin = (state, zero) => map.clocks.map((_, i) => (i < map.clocks.length - 1 ? state[i % n] : zero));

  // The same work in either kind of number.
  const inNumbers = (step, jacobian, number, add, multiply) => {
    const blend = (moved, still) => add(multiply(number(weight), moved), multiply(number(1 - weight), still));
    return {
      step(start) {
        let state = begin(start, number(0));
        for (let k = 0; k < period; k++) state = step(state);
        return weight === 1 ? own(state) : start.map((x, i) => blend(state[i], x));
      },
      jacobian(start) {
        let state = begin(start, number(0));
        const identity = start.map((_, r) => start.map((_, c) => number(Number(r === c))));
        let product = begin(identity, []).slice(0, -1);
        for (let k = 0; k < period; k++, state = step(state)) {
          const entry = (row, c) => product.reduce((sum, line, j) => add(sum, multiply(row[j], line[c])), number(0));
          product = jacobian(state).slice(0, -1).map((row) => start.map((_, c) => entry(row, c)));
        }
        return own(product).map((row, r) => row.map((x, c) => blend(x, identity[r][c])));
      },
    };
  };
  return {
    ...inNumbers(map.step, map.jacobian, Number, (a, b) => a + b, (a, b) => a * b),
    wide: inNumbers(map.wide.step, map.wide.jacobian, widen, plus, times),
    clocks: own(map.clocks),
    counters: own(map.counters),
    turns: own(map.turns),
  };
};
