// Choosing a range of dates.

import { el, field } from "./dom.js";
import { t } from "./language.js";
import { validDate } from "./time.js";

const TYPING_MS = 600;

/** Two date fields. `onchange` gets both dates, in order, once typing has paused. */
export function dateFields(from, to, onchange = () => {}) {
  let timer;
  const changed = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const [first, last] = inputs.map((input) => validDate(input.value));
      if (first && last && first <= last) onchange(first, last);
    }, TYPING_MS);
  };
  const limits = { type: "date", min: "1900-01-01", max: "2199-12-31", required: true, onchange: changed };
  const inputs = [from, to].map((value) => el("input", { ...limits, value }));
  return {
    nodes: [field(t("from"), inputs[0]), field(t("to"), inputs[1])],
    get: () => ({ from: inputs[0].value, to: inputs[1].value }),
    // Setting a field that is being typed in would restart its digits.
    set: (...dates) => inputs.forEach((input, at) => input.value !== dates[at] && (input.value = dates[at])),
  };
}
