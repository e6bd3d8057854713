// The answer of /series as plotly's traces: gaps as gaps, and each kind of doubtful value in its own look.

import { colour } from "./charts.js";
import { amount, t } from "./language.js";
import { isoWall, month, offset, range } from "./time.js";

const [MEASURED, DERIVED, ESTIMATED] = [1, 2, 3];
const COLOURS = {
  sunshine: "sun",
  air_temperature: "ghi",
  tmax: "dni",
  tmin: "dhi",
  relative_humidity: "dhi",
};
const DIGITS = { "W/m²": 0, "MJ/m²": 2, h: 1, "°C": 1, "%": 0 };
const FEW = 75; // points, each of which then gets a marker

const colourName = (name) => COLOURS[name] ?? name;
export const lookOf = (name) => [colourName(name), name === "extra" ? "dash" : "solid"];

/** `customdata` of a point is its {time, duration, text}. */
export function lineTraces(station, series, width = 1.6) {
  const parts = Object.entries(series.columns).map(([name, line]) =>
    tracesOf(name, pointsOf(station, series, name, line), width),
  );
  const rejected = [...new Set(Object.values(series.columns).flatMap((line) => line.rejected))];
  const kinds = ["derived", "estimated", "suspect"].filter((kind) =>
    parts.some((part) => part[kind].x.length),
  );
  const looks = { derived: ["soft", "dot"], estimated: ["soft", "◇"], suspect: ["suspect", "×"] };
  return {
    traces: [
      ...["measured", ...kinds].flatMap((kind) => parts.map((part) => part[kind]).reverse()),
      rejectedTrace(station, series, rejected),
    ],
    keys: [
      ...Object.entries(series.columns)
        .filter(([, line]) => line.time.length)
        .map(([name]) => [t(`quantity.${name}`), ...lookOf(name)]),
      ...kinds.map((kind) => [t(`source.${kind}`), ...looks[kind]]),
      ...(rejected.length ? [[t("source.rejected"), "suspect", "▮"]] : []),
    ],
  };
}

/** The axis on which the rejected intervals stand, along the foot of the chart. */
export const FOOT = { yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true } };

function pointsOf(station, series, name, line) {
  return line.time.map((time, at) => {
    const [value, duration, source] = [line.value[at], line.duration[at], line.source[at]];
    const end = time + offset(station);
    const when = series.period === "month" ? month(end - 1) : range(end - duration, end);
    const doubts = [
      source === DERIVED && "derived",
      source === ESTIMATED && "estimated",
      line.suspect[at] && "suspect",
    ];
    const notes = doubts.filter(Boolean).map((doubt) => ` · ${t(`source.${doubt}`)}`);
    const text = `${t(`quantity.${name}`)}: ${amount(value, DIGITS[line.unit], line.unit)}${notes.join("")}`;
    return {
      x: isoWall(end - duration / 2),
      value,
      source,
      suspect: line.suspect[at],
      time,
      duration,
      when,
      text,
    };
  });
}

function tracesOf(name, points, width) {
  const color = colour(colourName(name));
  const trace = (chosen, value, look) => ({
    name,
    x: chosen.map((point) => point.x),
    y: chosen.map(value),
    customdata: chosen,
    hovertemplate: "%{customdata.when}<br>%{customdata.text}<extra></extra>",
    ...look,
  });
  const own = (point) => point.value;
  const near = (at, source) =>
    points.slice(Math.max(at - 1, 0), at + 2).some((point) => point.source === source);
  // A line cannot show a point that has no neighbour.
  const alone = (at) => points[at - 1]?.source !== MEASURED && points[at + 1]?.source !== MEASURED;
  const size = points.map((_, at) => (name !== "extra" && (points.length <= FEW || alone(at)) ? 5 : 0));
  const thin = name === "extra" || points.length > 300 ? Math.min(width, 1.1) : width;
  const derived = points.some((point) => point.source === DERIVED) ? points : [];
  return {
    measured: trace(points, (point) => (point.source === MEASURED ? point.value : null), {
      mode: size.includes(5) ? "lines+markers" : "lines",
      line: { color, width: thin, dash: name === "extra" ? "4px,3px" : "solid" },
      marker: { color, size, opacity: 1, line: { width: 0 } },
    }),
    derived: trace(derived, (point, at) => (near(at, DERIVED) ? point.value : null), {
      mode: derived.length <= FEW ? "lines+markers" : "lines",
      line: { color, width: thin, dash: "2px,2px" },
      marker: { color, size: 4, symbol: "circle-open" },
    }),
    estimated: trace(
      points.filter((point) => point.source === ESTIMATED),
      own,
      {
        mode: "markers",
        marker: { color, size: 6, symbol: "diamond-open" },
      },
    ),
    suspect: trace(
      points.filter((point) => point.suspect),
      own,
      {
        mode: "markers",
        marker: {
          symbol: "x-thin",
          size: points.length > 300 ? 4 : 6,
          line: { color: colour("suspect"), width: 1.3 },
        },
      },
    ),
  };
}

function rejectedTrace(station, series, times) {
  const usual = Object.values(series.columns).find((line) => line.duration.length)?.duration[0] ?? 300;
  return {
    name: "rejected",
    x: times.map((time) => isoWall(time + offset(station) - usual / 2)),
    y: times.map(() => 0.012),
    yaxis: "y2",
    customdata: times.map((time) => ({ time, duration: usual })),
    mode: "markers",
    marker: { symbol: "line-ns", size: 6, line: { color: colour("suspect"), width: 2.5 } },
    hovertemplate: `${t("source.rejected")}<extra></extra>`,
  };
}
