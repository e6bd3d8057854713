// What several views say about a station.

import { card, el, soft, tag } from "./dom.js";
import { amount, number, t } from "./language.js";

export const COMPONENTS = ["ghi", "dni", "dhi"];

export const simulatedTag = (station) => station.simulated && tag("warn", t("simulated"));
export const noData = () => card(null, el(".empty", el("h2", t("empty.title")), soft(t("empty.advice"))));

export function place({ latitude, longitude, altitude }) {
  const angle = (degrees, side) => `${number(Math.abs(degrees), 2)}°\u00a0${t(`compass.${side}`)}`;
  return [
    angle(latitude, latitude < 0 ? "south" : "north"),
    angle(longitude, longitude < 0 ? "west" : "east"),
    amount(altitude, 0, "m"),
  ].join(" · ");
}

/** A sensor by its name, or by its quantity where the station lists none. */
export function sensorName(station, sensor) {
  if (sensor == null) return t("sensor.all");
  return Object.hasOwn(station.sensors, sensor) || !QUANTITIES.includes(sensor)
    ? t("sensor.named", { sensor })
    : t(`quantity.${sensor}`);
}

export const QUANTITIES = [...COMPONENTS, "sunshine", "air_temperature", "relative_humidity", "tmin", "tmax"];
