// Saving what the gateway writes. Fetched rather than linked, so that a refusal is shown in place.

import { request, showRefusal } from "./api.js";
import { button, el, fill } from "./dom.js";

const KEEP_MS = 60000;

export function downloadButton(label, address, complaint) {
  const node = button(label, async () => {
    if (node.hasAttribute("aria-busy")) return;
    node.setAttribute("aria-busy", "true");
    fill(complaint);
    try {
      const response = await request(address());
      const [, download] = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"));
      const href = URL.createObjectURL(await response.blob());
      el("a", { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
    } catch (error) {
      showRefusal(complaint, error);
    } finally {
      node.removeAttribute("aria-busy");
    }
  });
  return node;
}
