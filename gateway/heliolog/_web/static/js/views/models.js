// Fitting a model to the station's data, and ranking the models on it.

import { get, loader } from "../api.js";
import { dateFields } from "../dates.js";
import { button, card, el, field, fill, select, soft } from "../dom.js";
import { has, percent, t } from "../language.js";
import { fitResult, rankingResult } from "../model-results.js";
import { noData } from "../station.js";
import { addDays } from "../time.js";

const HOLDOUTS = ["0.3", "0.2", "0.5"];
const USUAL_DAYS = 5 * 365;

export async function show(page, station) {
  if (!station.last) return fill(page, el("h1", t("view.models")), noData());
  const methods = await get("methods");
  const dates = dateFields([addDays(station.last, -USUAL_DAYS), station.first].sort()[1], station.last);
  const holdout = select(HOLDOUTS, (share) => percent(Number(share)));
  const [periods, targets, about] = [el("select"), el("select"), el("p.soft")];
  const describe = (name) => {
    const method = methods.find((each) => each.name === name);
    const options = (values, kind) => values.map((value) => el("option", { value }, t(`${kind}.${value}`)));
    fill(periods, options(method.periods, "period"));
    fill(targets, options(method.targets, "target"));
    fill(about, has(`about.${name}`) && t(`about.${name}`));
  };
  const names = methods.map(({ name }) => name);
  const model = select(
    names,
    (name) => (has(`method.${name}`) ? t(`method.${name}`) : name),
    names[0],
    describe,
  );
  describe(names[0]);

  const results = el(".stack", { "aria-live": "polite" }, card(null, el("p.empty", t("models.start"))));
  const ask = (what, query) => {
    fill(results, card(null, el("p.empty", t("models.working"))));
    return get(`stations/${station.id}/${what}`, { ...dates.get(), holdout: holdout.value, ...query });
  };
  const run = loader(results, ask, (answer, what) =>
    (what === "fit" ? fitResult : rankingResult)(results, answer),
  );
  const fit = () => run("fit", { model: model.value, period: periods.value, target: targets.value });
  fill(
    page,
    el(
      ".row.apart.fields",
      el("h1", t("view.models")),
      el(".row.fields", dates.nodes, field(t("models.holdout"), holdout)),
    ),
    el(
      ".sidebar.even",
      card(
        t("models.fit.title"),
        el(
          ".row.fields",
          field(t("model"), model),
          field(t("period"), periods),
          field(t("models.target"), targets),
          button(t("models.fit"), fit, { class: "primary" }),
        ),
        about,
      ),
      card(
        t("models.compare.title"),
        soft(t("models.compare.about")),
        el(
          ".row",
          button(t("models.compare"), () => run("compare", {})),
        ),
      ),
    ),
    results,
  );
}
