// Axes. Each has a `label`, a `fraction(value)` from 0 to 1 along it, and `ticks(most)`, which
// gives pairs of a value and its text.

const plainTick = numberFormat({ maximumSignificantDigits: 12 });
const compactTick = numberFormat({ notation: "compact", maximumSignificantDigits: 3 });

/** The least of 1, 2 or 5 times a power of ten that is at least `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

function linearAxis(label, low, high, { integers = false, format = plainTick } = {}) {
  if (!(low < high)) high = low + 1;
  return {
    label,
    fraction: (value) => (value - low) / (high - low),
    ticks(most) {
      const step = Math.max(roundStep((high - low) / most), integers ? 1 : 0);
      // Adding 0 turns -0 into 0.
      const values = Array.from({ length: most + 1 }, (_, at) => (Math.ceil(low / step) + at) * step + 0);
      return values.filter((value) => value <= high).map((value) => [value, format(value)]);
    },
  };
}

/** From 0 to a little above the greatest of `counts`. */
function countAxis(label, counts) {
  const high = 1.05 * greatest([1, ...counts]);
  return linearAxis(label, 0, high, { integers: true, format: compactTick });
}

/**
 * An axis for 64-bit integers. Its values are offsets from the BigInt `origin`, because a number
 * cannot tell neighbours above 2^53 apart.
 */
function offsetAxis(label, origin, low, high) {
  const integers = typeof origin === "bigint";
  const shift = !integers || (origin > -1e15 && origin < 1e15) ? Number(origin) : 0;
  const axis = linearAxis(label, low + shift, high + shift, { integers });
  const text = (offset) => (integers ? whole(origin + BigInt(Math.round(offset))) : plainTick(origin + offset));
  return {
    label,
    fraction: (offset) => axis.fraction(offset + shift),
    ticks: (most) => axis.ticks(most).map(([value]) => [value - shift, text(value - shift)]),
  };
}

/** Covers `values` in whole powers of ten. What is below `floor`, such as 0, is drawn at the start. */
function logAxis(label, values, floor) {
  const logs = values.map((value) => Math.log10(Math.max(value, floor)));
  const low = Math.floor(least(logs));
  const high = Math.max(Math.ceil(greatest(logs)), low + 1);
  return {
    label: `${label} (log scale)`,
    fraction: (value) => Math.max(0, Math.log10(value) - low) / (high - low),
    ticks(most) {
      const stride = Math.ceil((high - low) / most);
      const powers = Array.from({ length: (high - low) / stride + 1 }, (_, at) => 10 ** (low + at * stride));
      return powers.map((value) => [value, compactTick(value)]);
    },
  };
}
