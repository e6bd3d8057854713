// Episodes of instrument faults, in plain words.

import { address } from "./address.js";
import { el, soft, tag } from "./dom.js";
import { number, t } from "./language.js";
import { sensorName } from "./station.js";
import { addDays, isoDate, moment, range, wallOf } from "./time.js";

function advice({ kind, value }) {
  return t(`advice.${kind}`, {
    value: kind === "clock-shift" ? number(value / 60, 0, true) : number(value, 1, true),
  });
}

function item(station, finding) {
  const [start, end] = [wallOf(station, finding.start), wallOf(station, finding.end)];
  const days = { from: addDays(isoDate(start), -1), to: addDays(isoDate(end - 1), 1), period: "native" };
  const when = finding.ongoing ? t("finding.since", { time: moment(start) }) : range(start, end);
  return el(
    "li",
    el(
      ".row.apart",
      el("h3", t(`finding.${finding.kind}`)),
      finding.ongoing && tag("bad", t("finding.open")),
    ),
    el(
      "p.soft",
      `${sensorName(station, finding.sensor)} · `,
      el("a", { href: address(station, "history", days) }, when),
    ),
    el("p", advice(finding)),
  );
}

/** The answer of /findings, of which the first `most` are open to view. */
export function findingList(station, { findings, total }, none, most) {
  if (!total) return soft(none);
  const list = (some) =>
    el(
      "ul.items",
      some.map((finding) => item(station, finding)),
    );
  const rest = findings.slice(most);
  return [
    list(findings.slice(0, most)),
    rest.length > 0 &&
      el("details", el("summary", t("finding.more", { count: number(rest.length) })), list(rest)),
    total > findings.length && soft(t("newest-of", { count: number(findings.length), total: number(total) })),
  ];
}
