// The page's routine for a program's history. It does what the engine's HistoryRing does, with a list that never fills up.
export class Past {
  #records = [];

  /** Stores any step that is pending, and reads the past at each stage of the next. `at` gives the places among the slots. */
  read(all, at) {
    const slots = all.subarray(at.first);
    if (slots[at.pending] > 0) {
      const polynomials = slots.slice(at.polynomials, at.polynomials + at.coefficients * at.components);
      this.#records.push({ start: slots[at.start], perTime: slots[at.perTime], polynomials });
      slots[at.pending] = 0;
    }
    const step = slots[at.step];
    // After the last lag comes one of 0, which carries the latest step on.
    for (let k = 0, place = at.reading; k <= at.lags; k++) {
      for (let stage = 0; stage < at.stages; stage++) {
        const share = slots[at.share + stage];
        const time = slots[at.clock] - (k < at.lags ? slots[at.lag + k] : 0) + share * step;
        const { start, perTime, polynomials } = this.#holding(time + at.inwards * step * (0.5 - share));
        for (let i = 0; i < at.components; i++) {
          let value = 0;
          for (let power = at.coefficients - 1; power >= 0; power--) {
            value = value * (time - start) * perTime + polynomials[power * at.components + i];
          }
          slots[place++] = value;
        }
      }
    }
  }

  #holding(time) {
    let [low, high] = [0, this.#records.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      [low, high] = time > this.#records[middle].start ? [middle, high] : [low, middle - 1];
    }
    return this.#records[low];
  }
}
