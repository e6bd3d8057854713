// The frame of the page, and which view goes in it.

import { address, oneOf, parseAddress } from "./address.js";
import { get, send, showRefusal } from "./api.js";
import { releaseCharts } from "./charts.js";
import { button, card, el, fill, soft } from "./dom.js";
import { locale, switchLanguage, t } from "./language.js";
import { passwordForm } from "./session.js";
import { place, simulatedTag } from "./station.js";
import { zone } from "./time.js";

const VIEWS = ["now", "history", "quality", "models", "log"];
const [top, main, bottom] = ["top", "view", "bottom"].map((id) => document.getElementById(id));

let shown = {};

async function route(event) {
  const page = el(".stack");
  document.querySelector("dialog")?.close();
  releaseCharts();
  fill(main, page).setAttribute("aria-busy", "true");
  if (event) main.focus({ preventScroll: true });
  try {
    await show(page);
  } catch (error) {
    showRefusal(page, error);
  }
  if (page.isConnected) main.removeAttribute("aria-busy");
}

async function show(page) {
  const session = await get("session");
  if (session.private && !session.signed_in) {
    drawFrame({ session });
    const way = session.has_password ? el(".row", passwordForm(route)) : soft(t("error.no-password"));
    fill(page, card(t("session.private"), way));
    return;
  }
  const stations = await get("stations");
  const { id, view, values } = parseAddress();
  const listed = stations.length === 1 ? stations[0] : stations.find((each) => each.id === id);
  const name = listed ? oneOf(VIEWS, view) : "overview";
  const [station, module] = await Promise.all([
    listed && get(`stations/${listed.id}`),
    import(`./views/${name}.js`),
  ]);
  if (!page.isConnected) return;
  drawFrame({ session, station, name, several: stations.length > 1 });
  await module.show(page, station ?? stations, values);
}

function drawFrame(state) {
  const { station, name, several } = (shown = state);
  const link = (view) =>
    el("a", { href: address(station, view), "aria-current": view === name && "page" }, t(`view.${view}`));
  document.title = [name && t(`view.${name}`), station?.name, "heliolog"].filter(Boolean).join(" · ");
  fill(
    top,
    el(
      "a.brand",
      { href: "#/" },
      el("img", { src: "static/sun.svg", alt: "", width: 26, height: 26 }),
      "heliolog",
    ),
    el(
      ".station",
      station && [
        station.name,
        simulatedTag(station),
        several && el("a.soft", { href: "#/" }, t("overview.all")),
      ],
    ),
    station && el("nav", { "aria-label": t("views") }, VIEWS.map(link)),
  );
  drawFooter();
}

function drawFooter() {
  const { session, station } = shown;
  const signOut = () => send("DELETE", "session").then(route);
  fill(
    bottom,
    el("span", station && `${place(station)} · ${t("times-in", { zone: zone(station) })}`),
    session.signed_in && button(t("session.out"), signOut, { class: "plain" }),
    el("a", { href: "api/v1/openapi.json" }, "API"),
    button(t("other-language"), switchLanguage, { class: "plain", lang: t("other-language.code") }),
  );
}

document.documentElement.lang = locale;
addEventListener("hashchange", route);
addEventListener("signedout", () => shown.name && route());
addEventListener("signedin", () => {
  shown.session.signed_in = true;
  drawFooter();
});
route();
