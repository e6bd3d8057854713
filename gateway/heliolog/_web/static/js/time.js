// Every time on the page is the station's. A "wall" time is a Unix time plus the station's offset.

import { formatWall, language, MISSING, number } from "./language.js";

export const HOUR = 3600;
export const DAY = 86400;

const DATE = { day: "numeric", month: "short", year: "numeric" };
const DATES = { en: DATE, pt: { day: "2-digit", month: "2-digit", year: "numeric" } };

export const offset = (station) => station.utc_offset * HOUR;
export const wallOf = (station, iso) => Date.parse(iso) / 1000 + offset(station);
export const utcText = (unix) => `${new Date(unix * 1000).toISOString().slice(0, 19)}Z`;

/** From "2024-03-01", "2024-03-01T14:30" or plotly's "2024-03-01 14:30:00.5". NaN for anything else. */
export function parseWall(text) {
  const [, date, time = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d(?::\d\d)?))?/.exec(text) ?? [];
  return Date.parse(`${date}T${time.padEnd(5, ":00")}Z`) / 1000;
}

export const isoWall = (wall) => new Date(wall * 1000).toISOString().slice(0, 19);
export const isoDate = (wall) => isoWall(wall).slice(0, 10);
export const addDays = (date, days) => isoDate(parseWall(date) + days * DAY);

/** A date from the address bar or a field, if it is one that a store can hold. */
export const validDate = (text) =>
  !Number.isNaN(parseWall(text)) && text >= "1900" && text < "2200" ? isoDate(parseWall(text)) : null;

export const date = (wall) => formatWall(wall, DATES[language]);
export const clock = (wall) => formatWall(wall, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
export const moment = (wall) => `${date(wall)} ${clock(wall)}`;
export const month = (wall) => formatWall(wall, { month: "long", year: "numeric" });
export const hourOfDay = (hours) => (hours == null ? MISSING : clock(Math.round(hours * 60) * 60));

export function longDate(wall) {
  const text = formatWall(wall, { dateStyle: "full" });
  return text[0].toUpperCase() + text.slice(1);
}

export function monthNames(width) {
  return Array.from({ length: 12 }, (_, at) =>
    formatWall(Date.UTC(2001, at) / 1000, { month: width }).replace(".", ""),
  );
}

/** (start, end], as shortly as it can be said. */
export function range(start, end) {
  if (start === end) return start % DAY ? moment(start) : date(start);
  const oneDay = date(start) === date(end - 1);
  if (start % DAY === 0 && end % DAY === 0) return oneDay ? date(start) : `${date(start)} – ${date(end - 1)}`;
  return oneDay
    ? `${moment(start)}–${end % DAY ? clock(end) : "24:00"}`
    : `${moment(start)} – ${moment(end)}`;
}

export function zone(station) {
  const minutes = Math.abs(station.utc_offset * 60);
  const hours = minutes % 60 ? clock(minutes * 60) : number(minutes / 60);
  return minutes ? `UTC${station.utc_offset < 0 ? "−" : "+"}${hours}` : "UTC";
}
